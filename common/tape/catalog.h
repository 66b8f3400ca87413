/* An ANSI tape's labels, from its start to its logical end. What lies past that is never read. */
#ifndef F11_TAPE_CATALOG_H
#define F11_TAPE_CATALOG_H

#include "common/base/array.h"
#include "common/device/tape.h"
#include "common/ondisk/ansi_label.h"

struct f11_tape_file {
    struct f11_ansi_file label;
    uint64_t data_at;
};

struct f11_catalog {
    struct f11_ansi_volume volume;
    F11_ARRAY(struct f11_tape_file) files; /* the caller frees the items */
    uint64_t end;                          /* where the next file would go */
    const char *flaw;                      /* why none can; or NULL */
};

bool f11_is_tape(struct f11_device *device);

/* Damage is a flaw and no failure: the files before it, and the one that it is in, are listed. */
enum f11_status f11_catalog_read(struct f11_device *device, struct f11_catalog *catalog);

/* Makes an empty tape. HEAD, at the tape's start, moves to its logical end. */
enum f11_status f11_catalog_initialize(struct f11_tape_head *head,
                                       const struct f11_ansi_volume *volume, struct f11_time now);

/* Writes a file's blocks, and counts them. */
typedef enum f11_status f11_tape_source(void *context, struct f11_tape_head *head,
                                        uint32_t *blocks);

/*
 * Ends the tape at HEAD with a file, and moves HEAD to where the next would go. An interruption
 * leaves the tape ending at HEAD. Without SOURCE, the file has no blocks.
 */
enum f11_status f11_catalog_append(struct f11_tape_head *head, const char *volume_label,
                                   struct f11_ansi_file file, f11_tape_source *source,
                                   void *context);

/* Ends the tape at HEAD, which comes after FILES files. */
enum f11_status f11_catalog_cut(struct f11_tape_head head, const char *volume_label, size_t files,
                                struct f11_time now);

#endif
