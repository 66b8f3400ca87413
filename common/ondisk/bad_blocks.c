#include "common/ondisk/bad_blocks.h"

enum {
    FACTORY_RESERVED_AT = 4,
    FACTORY_ENTRIES_AT = 8,

    SOFTWARE_SIGNATURE = 0x0301, /* counts of one byte, LBNs of three */
    SOFTWARE_WORDS_AT = 2,
    SOFTWARE_ENTRIES_AT = 4,

    ENTRY_SIZE = 4,
};

bool f11_geometry_locate(const struct f11_geometry *geometry, uint64_t sector, uint64_t track,
                         uint64_t cylinder, uint64_t *lbn)
{
    if (sector >= geometry->sectors || track >= geometry->tracks || cylinder >= geometry->cylinders)
        return false;
    *lbn = ((cylinder * geometry->tracks + track) * geometry->sectors + sector) /
           geometry->sectors_per_block;
    return true;
}

bool f11_factory_bad_blocks_decode(const uint8_t block[F11_BLOCK_SIZE],
                                   const struct f11_geometry *geometry, struct f11_bad_blocks *bad)
{
    /* The table has no checksum: a serial number, a zero longword and sane entries must do. */
    if (f11_get32(block) == 0 || f11_get32(block + FACTORY_RESERVED_AT) != 0)
        return false;
    bad->count = 0;
    for (size_t at = FACTORY_ENTRIES_AT; at < F11_BLOCK_SIZE; at += ENTRY_SIZE) {
        const uint8_t *const entry = block + at;
        uint64_t lbn;

        if (f11_get32(entry) == UINT32_MAX)
            break;
        if (!f11_geometry_locate(geometry, entry[2], entry[3], f11_get16(entry), &lbn) || lbn == 0)
            return false;
        bad->areas[bad->count++] = (struct f11_extent){(uint32_t)lbn, 1};
    }
    return true;
}

bool f11_software_bad_blocks_decode(const uint8_t block[F11_BLOCK_SIZE], struct f11_bad_blocks *bad)
{
    const size_t count = block[SOFTWARE_WORDS_AT] / 2U;

    if (f11_get16(block) != SOFTWARE_SIGNATURE || !f11_checksum_holds(block, F11_CHECKSUM_AT) ||
        count > F11_COUNT_OF(bad->areas))
        return false;
    for (bad->count = 0; bad->count < count; bad->count++) {
        const uint8_t *const entry = block + SOFTWARE_ENTRIES_AT + ENTRY_SIZE * bad->count;

        bad->areas[bad->count] =
            (struct f11_extent){(uint32_t)entry[0] << 16 | f11_get16(entry + 2), entry[1] + 1U};
    }
    return true;
}

void f11_software_bad_blocks_encode(const struct f11_bad_blocks *bad, uint8_t block[F11_BLOCK_SIZE])
{
    f11_put16(block, SOFTWARE_SIGNATURE);
    block[SOFTWARE_WORDS_AT] = (uint8_t)(2 * bad->count);
    block[SOFTWARE_WORDS_AT + 1] = (F11_CHECKSUM_AT - SOFTWARE_ENTRIES_AT) / 2;
    for (size_t i = 0; i < bad->count; i++) {
        uint8_t *const entry = block + SOFTWARE_ENTRIES_AT + ENTRY_SIZE * i;

        entry[0] = (uint8_t)(bad->areas[i].lbn >> 16);
        entry[1] = (uint8_t)(bad->areas[i].count - 1);
        f11_put16(entry + 2, bad->areas[i].lbn);
    }
    f11_checksum_set(block, F11_CHECKSUM_AT);
}
