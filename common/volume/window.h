/* A run of a directory's blocks, read as one stream of records and written back with new cuts. */
#ifndef F11_VOLUME_WINDOW_H
#define F11_VOLUME_WINDOW_H

#include "common/volume/balance.h"

/* Start with the first two members set. */
struct f11_window {
    struct f11_file *directory;
    const struct f11_block_change *change;
    uint32_t first;
    uint32_t count;
    F11_ARRAY(uint8_t) bytes;

    /* Offsets into BYTES, each list closed by the end of the stream. */
    F11_ARRAY(size_t) starts;   /* of the records */
    F11_ARRAY(size_t) old_cuts; /* of the blocks as they are */
    F11_ARRAY(size_t) cuts;     /* of the blocks as they will be */
};

/* Reads COUNT blocks from position FIRST on, with the change applied. */
enum f11_status f11_window_load(struct f11_window *window, uint32_t first, uint32_t count);
void f11_window_free(struct f11_window *window);

size_t f11_window_records(const struct f11_window *window);
size_t f11_window_least_blocks(const struct f11_window *window);

/*
 * Writes the records back: evenly into BLOCKS, or packed into as few as hold them. Only a window
 * that ends the directory may change its size. F11_DIRECTORY_FULL means that nothing was written.
 */
enum f11_status f11_window_spread(struct f11_window *window, size_t blocks);
enum f11_status f11_window_pack(struct f11_window *window);

#endif
