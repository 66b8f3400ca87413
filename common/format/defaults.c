/* The defaults and limits of INITIALIZE, and the bad blocks that a disk itself declares. */
#include "common/format/format.h"

#include "common/ondisk/bad_blocks.h"
#include "common/ondisk/ods1.h"

enum {
    MOST_CLUSTER = 16382,
    LEAST_CLUSTERS = 50,
    /* VMS before 7.2 mounts no larger bitmap, so the ODS-2 default keeps to this. */
    OLD_BITMAP_BLOCKS = 255,
    MOST_BLOCKS_FOR_CLUSTER_1 = 50000,
    USUAL_CLUSTER = 3,
    FACTORY_TABLE_COPIES = 5,
};

static uint16_t cluster_for_bitmap(uint32_t blocks, uint64_t bitmap_blocks)
{
    return (uint16_t)f11_divide_up(blocks, bitmap_blocks * F11_BITS_PER_BLOCK);
}

uint16_t f11_format_least_cluster(uint32_t blocks)
{
    return cluster_for_bitmap(blocks, F11_MOST_BITMAP_BLOCKS);
}

uint16_t f11_format_most_cluster(uint32_t blocks)
{
    return (uint16_t)F11_MIN(blocks / LEAST_CLUSTERS, MOST_CLUSTER);
}

static uint16_t default_cluster(uint32_t blocks, enum f11_level level)
{
    if (level == F11_ODS1 || (level == F11_ODS2 && blocks <= MOST_BLOCKS_FOR_CLUSTER_1))
        return 1;

    const uint16_t least =
        cluster_for_bitmap(blocks, level == F11_ODS2 ? OLD_BITMAP_BLOCKS : F11_MOST_BITMAP_BLOCKS);

    return (uint16_t)F11_MIN(F11_MAX(least, USUAL_CLUSTER), f11_format_most_cluster(blocks));
}

uint32_t f11_format_most_files(uint32_t blocks, uint16_t cluster)
{
    return F11_MIN(blocks / (cluster + 1U), F11_MAX_FILE_NUMBER);
}

uint32_t f11_format_default_files(uint32_t blocks, uint16_t cluster)
{
    return F11_MIN(blocks / (2 * (cluster + 1U)), F11_MAX_FILE_NUMBER);
}

static void use_ods1_defaults(struct f11_format *format)
{
    struct f11_home *const home = &format->home;

    home->max_files = F11_MIN(home->max_files, F11_ODS1_MOST_FILES);
    home->reserved_files = F11_ODS1_RESERVED_FILES;
    f11_protection_set(&home->protection, F11_WORLD, F11_ACCESS_READ);
    home->file_protection = format->root_protection = home->protection;
}

void f11_format_init(struct f11_format *format, uint32_t blocks, enum f11_level level)
{
    const uint16_t cluster = default_cluster(blocks, level);

    *format = (struct f11_format){
        .home =
            {
                .level = (uint8_t)level,
                .level_version = 1,
                .cluster = cluster,
                .max_files = f11_format_default_files(blocks, cluster),
                .reserved_files = F11_RESERVED_FILE_COUNT,
                .file_protection = F11_DEFAULT_PROTECTION,
                .record_protection = 0xFE00,
                .windows = 7,
                .accessed = 3,
                .extension = 5,
            },
        .blocks = blocks,
        .media = f11_media_of_size(blocks),
        .headers = F11_FIRST_HEADERS,
        .directories = 16,
        .index_position =
            blocks <= F11_SMALL_DISK_BLOCKS ? F11_INDEX_AT_BEGINNING : F11_INDEX_IN_MIDDLE,
        .home_placement = F11_HOMES_FIXED,
        .root_protection = F11_DEFAULT_PROTECTION,
    };
    f11_protection_set(&format->root_protection, F11_WORLD, F11_ACCESS_EXECUTE);
    if (level == F11_ODS1)
        use_ods1_defaults(format);
}

static enum f11_status add_areas(struct f11_format *format, const struct f11_bad_blocks *bad,
                                 struct f11_extent record)
{
    for (size_t i = 0; i < bad->count; i++)
        F11_TRY(F11_ARRAY_PUSH(&format->bad_blocks, bad->areas[i]));
    return F11_ARRAY_PUSH(&format->bad_blocks, record);
}

enum f11_status f11_format_read_bad_blocks(struct f11_format *format, struct f11_device *device)
{
    const struct f11_geometry geometry = f11_media_geometry(format->media, format->blocks);
    const uint32_t track = geometry.sectors / geometry.sectors_per_block;
    uint8_t block[F11_BLOCK_SIZE];
    struct f11_bad_blocks bad;

    /* The copies are in the even sectors, in case the first is itself bad. */
    for (uint32_t copy = 0;
         copy < FACTORY_TABLE_COPIES && format->media && format->media->has_factory_bad_blocks;
         copy++) {
        const struct f11_extent last_track = {format->blocks - track, track};
        const uint32_t lbn = last_track.lbn + 2 * copy / geometry.sectors_per_block;

        if (f11_device_read(device, f11_bytes(lbn), block, sizeof block) == F11_OK &&
            f11_factory_bad_blocks_decode(block, &geometry, &bad))
            return add_areas(format, &bad, last_track);
    }
    for (uint32_t count = 1; count <= track; count++) {
        const struct f11_extent tail = {format->blocks - count, count};

        if (f11_device_read(device, f11_bytes(tail.lbn), block, sizeof block) == F11_OK &&
            f11_software_bad_blocks_decode(block, &bad))
            return add_areas(format, &bad, tail);
    }
    return F11_OK;
}
