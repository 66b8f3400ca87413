#include "common/check/storage.h"

#include <endian.h>
#include <string.h>

#include "common/check/report.h"
#include "common/check/slots.h"
#include "common/ondisk/map.h"

enum {
    WORDS_PER_BLOCK = F11_BLOCK_SIZE / sizeof(uint64_t)
};

uint32_t f11_storage_bitmap_blocks(const struct f11_survey *survey)
{
    return 1 + (uint32_t)f11_divide_up(f11_survey_clusters(survey), F11_BITS_PER_BLOCK);
}

enum f11_status f11_storage_make_set(const struct f11_survey *survey, struct f11_bitset *set,
                                     bool value)
{
    F11_TRY(f11_bitset_init(set, f11_survey_clusters(survey)));
    if (value)
        f11_bitset_assign(set, 0, set->size, true);
    return F11_OK;
}

static uint32_t clusters_touched(const struct f11_survey *survey, struct f11_extent extent)
{
    const uint32_t cluster = survey->home.cluster;

    return (uint32_t)f11_divide_up(f11_extent_end(extent), cluster) - extent.lbn / cluster;
}

void f11_storage_assign(const struct f11_survey *survey, struct f11_bitset *set,
                        struct f11_extent extent, bool value)
{
    f11_bitset_assign(set, extent.lbn / survey->home.cluster, clusters_touched(survey, extent),
                      value);
}

bool f11_storage_is_all(const struct f11_survey *survey, const struct f11_bitset *set,
                        struct f11_extent extent, bool value)
{
    const uint32_t count = clusters_touched(survey, extent);

    return f11_bitset_span(set, extent.lbn / survey->home.cluster, count, value) == count;
}

enum f11_status f11_storage_load(struct f11_survey *survey)
{
    struct f11_bitset *const recorded = &survey->recorded_free;

    F11_TRY(f11_storage_make_set(survey, &survey->free, true));
    if (survey->bitmap.count == 0)
        return F11_OK;
    F11_TRY(
        f11_bitset_init(recorded, (f11_storage_bitmap_blocks(survey) - 1) * F11_BITS_PER_BLOCK));
    F11_TRY(f11_survey_read(survey, survey->bitmap.lbn + 1, recorded->size / F11_BITS_PER_BLOCK,
                            recorded->words));
    for (uint32_t i = 0; i < recorded->size / 64; i++)
        recorded->words[i] = le64toh(recorded->words[i]);
    f11_bitset_recount(recorded);
    if (f11_bitset_find(recorded, survey->control.blocks / survey->home.cluster, 1, &(uint32_t){0}))
        f11_found(survey, F11_ALLOCEND, 0, NULL);
    return F11_OK;
}

static enum f11_status contest(struct f11_survey *survey, struct f11_extent extent)
{
    const uint32_t first = extent.lbn / survey->home.cluster;
    const uint32_t end = first + clusters_touched(survey, extent);

    if (!survey->contested.words)
        F11_TRY(f11_storage_make_set(survey, &survey->contested, false));
    for (uint32_t at = first, taken; at < end; at += taken) {
        at += f11_bitset_span(&survey->free, at, end - at, true);
        taken = f11_bitset_span(&survey->free, at, end - at, false);
        f11_bitset_assign(&survey->contested, at, taken, true);
    }
    return F11_OK;
}

enum f11_status f11_storage_claim(struct f11_survey *survey, uint32_t number,
                                  struct f11_extent extent)
{
    if (survey->recorded_free.words &&
        !f11_storage_is_all(survey, &survey->recorded_free, extent, false))
        f11_found(survey, F11_ALLOCSET, number, "within LBN %u to %u", extent.lbn,
                  extent.lbn + extent.count - 1);
    if (extent.lbn % survey->home.cluster != 0 ||
        !f11_storage_is_all(survey, &survey->free, extent, true))
        F11_TRY(contest(survey, extent));
    f11_storage_assign(survey, &survey->free, extent, false);
    return F11_OK;
}

static enum f11_status check_last_cluster(struct f11_survey *survey)
{
    const uint32_t cluster = survey->home.cluster;
    const struct f11_extent last = {(f11_survey_clusters(survey) - 1) * cluster, cluster};
    struct f11_header header;

    if (survey->control.blocks % cluster == 0 ||
        !f11_storage_is_all(survey, &survey->free, last, true))
        return F11_OK;
    f11_storage_assign(survey, &survey->free, last, false);
    F11_TRY(f11_slot_read(survey, F11_BAD_BLOCK_FILE, &header));
    if (header.next.number != 0 || !f11_map_append(&header, last))
        return F11_OK;
    f11_found(survey, F11_LASTCLUSTER, 0, "at LBN %u", last.lbn);
    header.file.allocated += cluster;
    header.file.flags &= ~(uint32_t)F11_FILE_CONTIGUOUS;
    return f11_slot_write(survey, &header);
}

enum f11_status f11_storage_compare(struct f11_survey *survey)
{
    const struct f11_bitset *const recorded = &survey->recorded_free;
    const uint32_t cluster = survey->home.cluster;

    F11_TRY(check_last_cluster(survey));
    for (uint32_t at = 0; recorded->words && f11_bitset_find(&survey->free, at, 1, &at);) {
        const uint32_t end = at + f11_bitset_span(&survey->free, at, UINT32_MAX, true);

        for (uint32_t leaked; at < end; at += leaked) {
            at += f11_bitset_span(recorded, at, end - at, true);
            leaked = f11_bitset_span(recorded, at, end - at, false);
            if (leaked > 0)
                f11_found(survey, F11_ALLOCCLR, 0, "LBN %u to %u", at * cluster,
                          (at + leaked) * cluster - 1);
        }
    }
    f11_bitset_free(&survey->recorded_free);
    return F11_OK;
}

bool f11_storage_take(struct f11_survey *survey, uint32_t blocks, struct f11_extent *piece)
{
    const uint32_t cluster = survey->home.cluster;
    const uint32_t clusters = (uint32_t)f11_divide_up(blocks, cluster);
    uint32_t first;

    if ((uint64_t)clusters * cluster > F11_MAX_POINTER_BLOCKS ||
        !f11_bitset_find(&survey->free, 0, clusters, &first) ||
        (survey->device->is_bounded &&
         (uint64_t)(first + clusters) * cluster > survey->device->blocks))
        return false;
    f11_bitset_assign(&survey->free, first, clusters, false);
    *piece = (struct f11_extent){first * cluster, clusters * cluster};
    return true;
}

enum f11_status f11_storage_release(struct f11_survey *survey, const struct f11_extents *map)
{
    for (size_t i = 0; i < map->runs.count; i++)
        f11_storage_assign(survey, &survey->free, map->runs.items[i].extent, true);
    f11_bitset_assign(&survey->free, survey->control.blocks / survey->home.cluster, 1, false);
    return f11_survey_barrier(survey);
}

enum f11_status f11_storage_store(struct f11_survey *survey)
{
    const struct f11_bitset *const set = &survey->free;
    const size_t total = (size_t)f11_divide_up(set->size, 64);
    struct f11_check_usage *const usage = &survey->result->usage;

    for (size_t done = 0; done < total; done += WORDS_PER_BLOCK) {
        uint64_t words[WORDS_PER_BLOCK] = {0};

        for (size_t i = 0; i < WORDS_PER_BLOCK && done + i < total; i++)
            words[i] = htole64(set->words[done + i]);
        F11_TRY(f11_survey_write(survey,
                                 survey->bitmap.lbn + 1 + (uint32_t)(done / WORDS_PER_BLOCK),
                                 (const uint8_t *)words));
    }
    usage->blocks = survey->control.blocks;
    usage->free_blocks = set->count * survey->home.cluster;
    usage->largest_free_extent = f11_bitset_longest(set) * survey->home.cluster;
    for (uint32_t at = 0; f11_bitset_find(set, at, 1, &at);
         at += f11_bitset_span(set, at, UINT32_MAX, true))
        usage->free_extents++;
    return F11_OK;
}
