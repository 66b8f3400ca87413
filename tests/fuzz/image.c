/* An input is a byte that picks a sample, and then edits of six bytes each. */
#include <string.h>

#include "common/ondisk/control_block.h"
#include "tests/fuzz/targets.h"
#include "tests/unit/files.h"
#include "tests/unit/memory_device.h"
#include "tests/unit/unit.h"

enum {
    EDIT_SIZE = 6,
    HOME_CHECKSUM_AT = 58,
    WRITERS_AT = 32,
};

struct sample {
    struct f11_device *device;
    uint8_t *bytes;
    uint64_t blocks;
    uint32_t lbns[UINT8_MAX + 1]; /* of the blocks that are no file's data */
    size_t count;
    uint32_t control_lbn;
};

static bool is_uniform(const uint8_t *block)
{
    return memcmp(block, block + 1, 99) == 0;
}

/* ODS-1 has no room for the usual sample's names and depth. */
static struct f11_device *ods1_sample(void)
{
    static const char *const paths[] = {"TOP.TXT",        "DATA.DIR",       "DATA.DIR/A.DAT",
                                        "DATA.DIR/B.DAT", "DATA.DIR/V.TXT", "DATA.DIR/V.TXT"};
    struct f11_format format = memory_format(600, F11_ODS1, 1);

    format.home.extension = 0;

    struct f11_device *const device = memory_device_formatted(&format);
    struct f11_volume *const volume = volume_open(device);

    for (size_t i = 0; i < F11_COUNT_OF(paths); i++)
        assert_ok(files_act(volume, (struct action){MAKE, paths[i], 0, NULL}));
    for (int i = 0; i < 2 * 110; i++)
        assert_ok(
            files_act(volume, (struct action){APPEND, paths[2 + i % 2], F11_BLOCK_SIZE, NULL}));
    assert_ok(f11_volume_close(volume));
    return device;
}

static void load(struct sample *sample, enum f11_level level, uint16_t cluster)
{
    sample->device = level == F11_ODS1 ? ods1_sample() : files_sample(level, cluster);
    sample->blocks = sample->device->blocks;
    sample->bytes = malloc(f11_bytes(sample->device->blocks));
    FUZZ_REQUIRE(sample->bytes);
    assert_ok(f11_device_read(sample->device, 0, sample->bytes, f11_bytes(sample->device->blocks)));
    for (uint32_t lbn = 0; lbn < sample->device->blocks && sample->count <= UINT8_MAX; lbn++) {
        const uint8_t *const block = sample->bytes + f11_bytes(lbn);
        struct f11_control_block control;

        if (!is_uniform(block))
            sample->lbns[sample->count++] = lbn;
        if (f11_control_block_decode(block, &control) && control.blocks == sample->device->blocks)
            sample->control_lbn = lbn;
    }
}

static void mend(uint8_t *block, const uint8_t *original)
{
    if (f11_checksum_holds(original, HOME_CHECKSUM_AT) && f11_get16(original + HOME_CHECKSUM_AT))
        f11_checksum_set(block, HOME_CHECKSUM_AT);
    if (f11_checksum_holds(original, F11_CHECKSUM_AT))
        f11_checksum_set(block, F11_CHECKSUM_AT);
}

/* The bytes say: which block; what to do, and how far in; where; and three of value. */
static void apply(const struct sample *sample, uint8_t *image, const uint8_t edit[EDIT_SIZE])
{
    const size_t place = f11_bytes(sample->lbns[edit[0] % sample->count]);
    const size_t other = f11_bytes(sample->lbns[edit[3] % sample->count]);
    /* Most of what matters is in a block's first half, and most of that in its first 80 bytes. */
    const size_t at = edit[1] >> 6 == 0 ? edit[2] % 80U : edit[2] + (edit[1] >> 6 == 3 ? 252U : 0);
    const unsigned kind = edit[1] % 16;
    uint8_t *const block = image + place;

    if (kind == 0)
        memset(block, 0, F11_BLOCK_SIZE);
    else if (kind == 1)
        memmove(block, image + other, F11_BLOCK_SIZE);
    else if (kind <= 4)
        memmove(block + at, image + other + at, 4);
    else if (kind <= 7)
        block[at] ^= (uint8_t)(1U << edit[3] % 8);
    else
        memcpy(block + at, edit + 3, 1 + kind % 3);
    if (kind > 1 && kind != 7)
        mend(block, sample->bytes + place);
}

struct f11_device *fuzz_image(const uint8_t *data, size_t size)
{
    static struct sample samples[3];
    static const enum f11_level levels[] = {F11_ODS2, F11_ODS5, F11_ODS1};
    static uint8_t image[1024 * 1024];
    const unsigned choice = size > 0 ? data[0] : 0;
    const unsigned index = (choice & 24) == 8 ? 2 : choice % 2;
    struct sample *const sample = &samples[index];

    if (!sample->device)
        load(sample, levels[index], levels[index] == F11_ODS5 ? 2 : 1);

    const uint64_t blocks = sample->blocks;
    struct f11_device *const device = sample->device;

    device->blocks = choice >= 240 ? blocks * (choice - 239) / 32 : blocks;
    memcpy(image, sample->bytes, f11_bytes(blocks));
    if (choice & 2) {
        image[f11_bytes(sample->control_lbn) + WRITERS_AT] = 1;
        f11_checksum_set(image + f11_bytes(sample->control_lbn), F11_CHECKSUM_AT);
    }
    for (size_t at = 1; at + EDIT_SIZE <= size; at += EDIT_SIZE)
        apply(sample, image, data + at);
    assert_ok(f11_device_write(device, 0, image, f11_bytes(device->blocks)));
    return device;
}
