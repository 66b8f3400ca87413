/* ODS-1's home block and storage control block. */
#include "common/ondisk/ods1.h"

#include <stdio.h>
#include <string.h>

enum {
    BITMAP_LBN_AT = 2,
    MAX_FILES_AT = 6,
    LABEL_AT = 14,
    OWNER_AT = 30,
    CHARACTERISTICS_AT = 34,
    EXTENSION_AT = 45,
    CREATED_AT = 60,
    OWNER_TEXT_AT = 484,

    /* As INITVOL has it: the volume may be attached, and its device controlled. */
    USUAL_CHARACTERISTICS = 030,
    HOME_DISTANCE = 256,
    INDEX_BITMAP_VBN = 3,

    BITMAP_BLOCKS_AT = 3,
    COUNTS_AT = 4,
    COUNT_SIZE = 4,
    MOST_COUNTS = 126,
};

#define FIELD(at, member) F11_FIELD(at, struct f11_home, member)

static const struct f11_field fields[] = {
    FIELD(0, index_bitmap_blocks),
    FIELD(8, cluster),
    FIELD(12, level_version),
    FIELD(13, level),
    FIELD(32, protection.denied),
    FIELD(36, file_protection.denied),
    FIELD(44, windows),
    FIELD(46, accessed),
    FIELD(456, serial),
    {0},
};

const char *f11_ods1_home_decode(const uint8_t block[F11_BLOCK_SIZE], uint32_t lbn,
                                 struct f11_home *home)
{
    *home = (struct f11_home){
        .lbn = lbn,
        .vbn = 2,
        .index_bitmap_lbn = f11_get_swapped(block + BITMAP_LBN_AT),
        .index_bitmap_vbn = INDEX_BITMAP_VBN,
        .max_files = f11_get16(block + MAX_FILES_AT),
        .reserved_files = F11_ODS1_RESERVED_FILES,
        .flags = F11_VOLUME_NO_HIGHWATER,
        .owner = {block[OWNER_AT + 1], block[OWNER_AT]},
        .created = f11_ods1_date_decode(block + CREATED_AT, F11_ODS1_DATE_SIZE),
        .extension = block[EXTENSION_AT],
    };
    f11_fields_decode(fields, block, F11_BLOCK_SIZE, home);
    f11_get_text(block + LABEL_AT, F11_LABEL_LENGTH, home->label);
    if (home->level != F11_ODS1 || home->cluster != 1)
        return "its structure level or cluster size is not 1";
    return lbn == 1 || lbn % HOME_DISTANCE == 0 ? NULL : "it belongs at another LBN";
}

void f11_ods1_home_encode(const struct f11_home *home, uint8_t block[F11_BLOCK_SIZE])
{
    char owner[sizeof "[255,255]"];

    f11_fields_encode(fields, home, block, F11_BLOCK_SIZE);
    f11_put_swapped(block + BITMAP_LBN_AT, home->index_bitmap_lbn);
    f11_put16(block + MAX_FILES_AT, home->max_files);
    memset(block + LABEL_AT, 0, F11_LABEL_LENGTH);
    memcpy(block + LABEL_AT, home->label, strnlen(home->label, F11_LABEL_LENGTH));
    block[OWNER_AT] = (uint8_t)home->owner.member;
    block[OWNER_AT + 1] = (uint8_t)home->owner.group;
    f11_put16(block + CHARACTERISTICS_AT, USUAL_CHARACTERISTICS);
    block[EXTENSION_AT] = (uint8_t)home->extension;
    f11_ods1_date_encode(home->created, block + CREATED_AT, F11_ODS1_DATE_SIZE);
    snprintf(owner, sizeof owner, "[%03u,%03u]", block[OWNER_AT + 1], block[OWNER_AT]);
    f11_put_text(block + OWNER_TEXT_AT, F11_LABEL_LENGTH, owner);
}

/* The size follows a count for each block of the bitmap, if those fit. Nothing keeps them true. */
static size_t size_at(const uint8_t *block)
{
    return COUNTS_AT +
           (block[BITMAP_BLOCKS_AT] > MOST_COUNTS ? 0U : COUNT_SIZE * block[BITMAP_BLOCKS_AT]);
}

bool f11_ods1_control_decode(const uint8_t block[F11_BLOCK_SIZE], struct f11_control_block *control)
{
    *control = (struct f11_control_block){.level = F11_ODS1,
                                          .level_version = 1,
                                          .cluster = 1,
                                          .blocks = f11_get_swapped(block + size_at(block))};
    return control->blocks != 0 &&
           f11_divide_up(control->blocks, F11_BITS_PER_BLOCK) == block[BITMAP_BLOCKS_AT];
}

void f11_ods1_control_encode(const struct f11_control_block *control, uint8_t block[F11_BLOCK_SIZE])
{
    block[BITMAP_BLOCKS_AT] = (uint8_t)f11_divide_up(control->blocks, F11_BITS_PER_BLOCK);
    f11_put_swapped(block + size_at(block), control->blocks);
}
