/* A file's blocks in memory. Positions count blocks from 0, so they are VBNs less one. */
#ifndef F11_VOLUME_EXTENTS_H
#define F11_VOLUME_EXTENTS_H

#include "common/base/array.h"
#include "common/base/block.h"

struct f11_placed_extent {
    uint32_t position;
    struct f11_extent extent;
};

struct f11_extents {
    F11_ARRAY(struct f11_placed_extent) runs;
    uint32_t blocks;
};

/* Joins EXTENT to the last where it follows it and one retrieval pointer could map both. */
enum f11_status f11_extents_append(struct f11_extents *extents, struct f11_extent extent);

/* The contiguous blocks from POSITION on, stopping at END. Empty if there are none. */
struct f11_extent f11_extents_at(const struct f11_extents *extents, uint64_t position,
                                 uint64_t end);

/* The block at POSITION; 0 if there is none. */
static inline uint32_t f11_extents_lbn(const struct f11_extents *extents, uint64_t position)
{
    return f11_extents_at(extents, position, position + 1).lbn;
}

void f11_extents_truncate(struct f11_extents *extents, uint32_t blocks);
void f11_extents_free(struct f11_extents *extents);

/* A walk over the contiguous pieces between two positions. */
struct f11_extent_walk {
    const struct f11_extents *extents;
    uint64_t position;
    uint64_t end;
    struct f11_extent piece;
};

static inline struct f11_extent_walk f11_extents_walk(const struct f11_extents *extents,
                                                      uint64_t first, uint64_t end)
{
    return (struct f11_extent_walk){extents, first, end, {0}};
}

/* Moves to the next piece; false after the last. */
bool f11_extents_next(struct f11_extent_walk *walk);

#endif
