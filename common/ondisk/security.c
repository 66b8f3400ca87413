/* No specification covers this block; it is laid out as on the volumes that VMS 7 wrote. */
#include "common/ondisk/security.h"

#include <string.h>

enum {
    LENGTH_AT = 8,
    VERSION_AT = 12,
    PROFILE_VERSION = 0x00020006,
    ITEMS_AT = 24,
    ITEM_HEAD_SIZE = 4,

    PROFILE_FLAGS = 0x0802,
    CONTROL_ACCESS = 0x10,
};

enum item_type {
    FLAGS_ITEM = 2,
    UNKNOWN_ITEM_8 = 8,
    PROTECTION_ITEM = 9,
    OWNER_ITEM = 12,
    NAME_ITEM = 20,
    UNKNOWN_ITEM_23 = 23,
};

/* Returns where the item's SIZE bytes of data go. */
static uint8_t *add_item(uint8_t *block, size_t *length, enum item_type type, size_t size)
{
    uint8_t *const item = block + *length;

    f11_put16(item, type);
    f11_put16(item + 2, (uint32_t)(ITEM_HEAD_SIZE + size));
    *length += ITEM_HEAD_SIZE + size;
    return item + ITEM_HEAD_SIZE;
}

static uint32_t check_word(const uint8_t *block, size_t length)
{
    uint32_t check = 0;

    for (size_t at = 4; at + 4 <= length; at += 4)
        check ^= f11_get32(block + at);
    return check;
}

bool f11_security_is_sound(const uint8_t block[F11_BLOCK_SIZE], uint64_t size)
{
    const size_t length = f11_get16(block + LENGTH_AT);

    return length >= ITEMS_AT && length <= size &&
           (length > F11_BLOCK_SIZE || f11_get32(block) == check_word(block, length));
}

void f11_security_encode(const struct f11_home *home, uint8_t block[F11_BLOCK_SIZE])
{
    const size_t label_length = strlen(home->label);
    size_t length = ITEMS_AT;

    memset(block, 0, F11_BLOCK_SIZE);
    f11_put32(block + VERSION_AT, PROFILE_VERSION);
    f11_put32(add_item(block, &length, OWNER_ITEM, 4),
              (uint32_t)home->owner.group << 16 | home->owner.member);
    f11_put16(add_item(block, &length, FLAGS_ITEM, 2), PROFILE_FLAGS);
    add_item(block, &length, UNKNOWN_ITEM_8, 8);

    uint8_t *const denied = add_item(block, &length, PROTECTION_ITEM, 4 * F11_CATEGORY_COUNT);

    for (enum f11_category category = 0; category < F11_CATEGORY_COUNT; category++) {
        const unsigned control = category <= F11_OWNER ? CONTROL_ACCESS : 0;

        f11_put32(denied + 4 * category,
                  ~(f11_protection_get(home->protection, category) | control));
    }
    add_item(block, &length, UNKNOWN_ITEM_23, 4);
    memcpy(add_item(block, &length, NAME_ITEM, label_length), home->label, label_length);

    f11_put32(block + LENGTH_AT, (uint32_t)length);
    f11_put32(block, check_word(block, length));
}
