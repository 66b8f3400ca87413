#include "common/volume/extents.h"

#include <stdlib.h>

#include "common/ondisk/map.h"

enum f11_status f11_extents_append(struct f11_extents *extents, struct f11_extent extent)
{
    struct f11_extent *const last =
        extents->runs.count ? &extents->runs.items[extents->runs.count - 1].extent : NULL;

    if (last && f11_extent_end(*last) == extent.lbn &&
        last->count + extent.count <= F11_MAX_POINTER_BLOCKS)
        last->count += extent.count;
    else
        F11_TRY(
            F11_ARRAY_PUSH(&extents->runs, (struct f11_placed_extent){extents->blocks, extent}));
    extents->blocks += extent.count;
    return F11_OK;
}

/* The run that holds POSITION, which must lie within the list. */
static size_t run_index(const struct f11_extents *extents, uint64_t position)
{
    size_t low = 0;

    for (size_t high = extents->runs.count; high - low > 1;) {
        const size_t middle = (low + high) / 2;

        if (extents->runs.items[middle].position <= position)
            low = middle;
        else
            high = middle;
    }
    return low;
}

struct f11_extent f11_extents_at(const struct f11_extents *extents, uint64_t position, uint64_t end)
{
    if (position >= end || position >= extents->blocks)
        return (struct f11_extent){0};

    const struct f11_placed_extent run = extents->runs.items[run_index(extents, position)];
    const uint32_t skipped = (uint32_t)position - run.position;

    return (struct f11_extent){run.extent.lbn + skipped,
                               (uint32_t)F11_MIN(run.extent.count - skipped, end - position)};
}

bool f11_extents_next(struct f11_extent_walk *walk)
{
    walk->position += walk->piece.count;
    walk->piece = f11_extents_at(walk->extents, walk->position, walk->end);
    return walk->piece.count != 0;
}

void f11_extents_truncate(struct f11_extents *extents, uint32_t blocks)
{
    if (blocks >= extents->blocks)
        return;

    const size_t index = run_index(extents, blocks);
    struct f11_placed_extent *const run = &extents->runs.items[index];

    run->extent.count = blocks - run->position;
    extents->runs.count = index + (run->extent.count != 0);
    extents->blocks = blocks;
}

void f11_extents_free(struct f11_extents *extents)
{
    free(extents->runs.items);
    *extents = (struct f11_extents){0};
}
