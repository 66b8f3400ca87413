/*
 * Keeping a directory's records in order when a block overflows or empties.
 *
 * VMS moves the whole tail by one block. We keep slack in every block and even out the smallest
 * surrounding window that has enough of it, as in a packed-memory array, so a change moves a few
 * blocks on average however large the directory is.
 */
#ifndef F11_VOLUME_BALANCE_H
#define F11_VOLUME_BALANCE_H

#include "common/volume/state.h"

/* What one block is to hold, which may be too much for it or nothing. */
struct f11_block_change {
    uint32_t position;
    size_t old_size;
    size_t size;
    bool appends;           /* its last record is new */
    struct f11_fid subject; /* the file whose entry comes or goes */
    uint8_t records[3 * F11_BLOCK_SIZE];
};

/* DIRECTORY has been touched. The caller stores its header afterwards. */
enum f11_status f11_balance(struct f11_file *directory, const struct f11_block_change *change);

#endif
