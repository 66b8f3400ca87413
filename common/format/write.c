/* Writing a planned volume. Bad clusters are never written. */
#include "common/format/format.h"

#include <endian.h>

#include "common/format/reserved.h"
#include "common/ondisk/bad_blocks.h"
#include "common/ondisk/map.h"
#include "common/ondisk/security.h"
#include "common/volume/volume.h"

enum {
    ERASE_STEP_BLOCKS = 16 * 1024,
    BITMAP_STEP_WORDS = 8 * 1024,
};

static enum f11_status put(struct f11_device *device, uint32_t lbn,
                           const uint8_t block[F11_BLOCK_SIZE])
{
    return f11_device_write(device, f11_bytes(lbn), block, F11_BLOCK_SIZE);
}

/* Copies of an earlier volume's home block could be taken for spares of the new one. */
static enum f11_status wipe_old_homes(const struct f11_plan *plan, struct f11_device *device)
{
    struct f11_error error;
    struct f11_home old;

    if (f11_device_skip_hole(device, 0) == UINT64_MAX ||
        f11_volume_find_home(device, &old, &error) != F11_OK)
        return F11_OK;

    const struct f11_extent copies[] = {{old.lbn, 2U * old.cluster},
                                        {old.spare_lbn - old.spare_lbn % old.cluster, old.cluster}};

    for (size_t i = 0; i < F11_COUNT_OF(copies); i++) {
        for (uint32_t lbn = copies[i].lbn; lbn - copies[i].lbn < copies[i].count; lbn++) {
            uint8_t block[F11_BLOCK_SIZE];

            if (!f11_plan_is_bad(plan, lbn) &&
                f11_device_read(device, f11_bytes(lbn), block, sizeof block) == F11_OK &&
                !f11_home_decode(block, lbn, &(struct f11_home){0}))
                F11_TRY(f11_device_erase(device, f11_bytes(lbn), F11_BLOCK_SIZE));
        }
    }
    return f11_device_flush(device);
}

static enum f11_status erase_volume(const struct f11_plan *plan, struct f11_device *device,
                                    struct f11_progress progress)
{
    const uint32_t cluster = plan->home.cluster;

    for (uint32_t at = 0; f11_bitset_find(&plan->good, at, 1, &at);) {
        const uint32_t count =
            f11_bitset_span(&plan->good, at, ERASE_STEP_BLOCKS / cluster + 1, true);

        F11_TRY(f11_device_erase(device, f11_bytes((uint64_t)at * cluster),
                                 f11_bytes((uint64_t)count * cluster)));
        at += count;
        f11_progress_show(progress, at, plan->good.size);
    }
    return f11_device_erase(device, f11_bytes(plan->good_tail.lbn),
                            f11_bytes(plan->good_tail.count));
}

static enum f11_status write_storage_bitmap(const struct f11_plan *plan, struct f11_device *device)
{
    const uint32_t lbn = plan->regions[F11_BITMAP_REGION].lbn;
    const size_t total = (size_t)f11_divide_up(plan->free.size, 64);
    uint8_t block[F11_BLOCK_SIZE] = {0};

    f11_control_block_encode(&plan->control, block);
    F11_TRY(put(device, lbn, block));
    for (size_t done = 0; done < total; done += BITMAP_STEP_WORDS) {
        const size_t count = F11_MIN(total - done, BITMAP_STEP_WORDS);
        uint64_t words[BITMAP_STEP_WORDS];

        for (size_t i = 0; i < count; i++)
            words[i] = htole64(plan->free.words[done + i]);
        F11_TRY(f11_device_write(device, f11_bytes(lbn + 1) + sizeof *words * done, words,
                                 sizeof *words * count));
    }
    return F11_OK;
}

static enum f11_status write_index(const struct f11_plan *plan, struct f11_device *device)
{
    const struct f11_extent spare = plan->regions[F11_SPARE_INDEX_REGION];
    const uint32_t first_header = plan->home.index_bitmap_lbn + plan->home.index_bitmap_blocks;
    uint8_t block[F11_BLOCK_SIZE] = {0};

    f11_put16(block, (1U << plan->home.reserved_files) - 1);
    F11_TRY(put(device, plan->home.index_bitmap_lbn, block));
    for (uint32_t i = 0; i < plan->home.reserved_files; i++)
        F11_TRY(put(device, first_header + i, plan->reserved[i].block));
    for (uint32_t i = 0; i < spare.count; i++)
        F11_TRY(put(device, spare.lbn + i, plan->reserved[F11_INDEX_FILE - 1].block));
    return F11_OK;
}

static enum f11_status write_descriptor(const struct f11_plan *plan, struct f11_device *device)
{
    const uint32_t lbn = plan->regions[F11_DESCRIPTOR_REGION].lbn;
    struct f11_map_walk walk = {.header = &plan->reserved[F11_BAD_BLOCK_FILE - 1]};
    uint8_t block[F11_BLOCK_SIZE] = {0};
    struct f11_bad_blocks bad = {0};

    for (struct f11_extent extent; f11_map_next(&walk, &extent);)
        if (extent.lbn != lbn)
            bad.areas[bad.count++] = extent;
    f11_software_bad_blocks_encode(&bad, block);
    return put(device, lbn, block);
}

/* Every block of the index file's first three clusters but the boot block; the primary last. */
static enum f11_status write_homes(const struct f11_plan *plan, struct f11_device *device)
{
    const uint32_t boot_blocks = plan->regions[F11_BOOT_REGION].count;
    struct f11_home copy = plan->home;

    for (uint32_t position = boot_blocks + plan->regions[F11_SPARE_HOME_REGION].count - 1;
         position > 0; position--) {
        uint8_t block[F11_BLOCK_SIZE] = {0};

        copy.vbn = (uint16_t)(position + 1);
        copy.lbn = position < boot_blocks
                       ? position
                       : plan->regions[F11_SPARE_HOME_REGION].lbn + position - boot_blocks;
        f11_home_encode(&copy, block);
        F11_TRY(put(device, copy.lbn, block));
    }
    return F11_OK;
}

enum f11_status f11_plan_write(const struct f11_plan *plan, struct f11_device *device,
                               struct f11_progress progress)
{
    uint8_t block[F11_BLOCK_SIZE];

    F11_TRY(wipe_old_homes(plan, device));
    if (plan->home.flags & F11_VOLUME_ERASE)
        F11_TRY(erase_volume(plan, device, progress));
    for (enum f11_region region = 0; region < F11_REGION_COUNT; region++)
        F11_TRY(f11_device_blank(device, f11_bytes(plan->regions[region].lbn),
                                 f11_bytes(plan->regions[region].count)));

    F11_TRY(write_storage_bitmap(plan, device));
    F11_TRY(write_index(plan, device));
    f11_reserved_directory(plan, block);
    F11_TRY(put(device, plan->regions[F11_ROOT_REGION].lbn, block));
    if (plan->regions[F11_SECURITY_REGION].count > 0) {
        f11_security_encode(&plan->home, block);
        F11_TRY(put(device, plan->regions[F11_SECURITY_REGION].lbn, block));
    }
    if (plan->regions[F11_DESCRIPTOR_REGION].count > 0)
        F11_TRY(write_descriptor(plan, device));

    F11_TRY(f11_device_flush(device));
    F11_TRY(write_homes(plan, device));
    return f11_device_flush(device);
}
