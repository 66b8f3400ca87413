/* Blocks, and runs of them. */
#ifndef F11_BASE_BLOCK_H
#define F11_BASE_BLOCK_H

#include <stdbool.h>
#include <stdint.h>

#include "common/base/macros.h"

enum {
    F11_BLOCK_SIZE = 512
};

struct f11_extent {
    uint32_t lbn;
    uint32_t count;
};

static inline uint64_t f11_bytes(uint64_t blocks)
{
    return blocks * F11_BLOCK_SIZE;
}

/* The blocks that BYTES take. */
static inline uint64_t f11_blocks(uint64_t bytes)
{
    return f11_divide_up(bytes, F11_BLOCK_SIZE);
}

static inline uint64_t f11_extent_end(struct f11_extent extent)
{
    return (uint64_t)extent.lbn + extent.count;
}

static inline bool f11_extents_overlap(struct f11_extent a, struct f11_extent b)
{
    return a.lbn < f11_extent_end(b) && b.lbn < f11_extent_end(a);
}

#endif
