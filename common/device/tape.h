/* SIMH's tape images: records with their length before and after, and tape marks. */
#ifndef F11_DEVICE_TAPE_H
#define F11_DEVICE_TAPE_H

#include "common/device/device.h"

enum {
    F11_MOST_TAPE_RECORD = 1024 * 1024,
    F11_TAPE_MARK_SIZE = 4,
};

/* A place on a tape. The image's end, which reads as zeros, looks like tape marks. */
struct f11_tape_head {
    struct f11_device *device;
    uint64_t at;
};

struct f11_tape_record {
    uint64_t data_at;
    uint32_t length; /* 0 for a tape mark */
    bool has_errors; /* when the real tape was read */
};

/* Moves past the next record or mark. F11_BAD_STRUCTURE if neither is there. */
enum f11_status f11_tape_next(struct f11_tape_head *head, struct f11_tape_record *record);

enum f11_status f11_tape_write(struct f11_tape_head *head, const void *data, uint32_t length);
enum f11_status f11_tape_write_mark(struct f11_tape_head *head);

/* Writes a record whose start still reads as a tape mark, until it is committed. */
enum f11_status f11_tape_write_hidden(struct f11_tape_head *head, const void *data,
                                      uint32_t length);

/* Flushes what follows the hidden record at AT, and then reveals it. */
enum f11_status f11_tape_commit(struct f11_device *device, uint64_t at, uint32_t length);

#endif
