#include "common/ondisk/bytes.h"

#include <string.h>

static uint16_t sum_words(const uint8_t *block, size_t end)
{
    uint16_t sum = 0;

    for (size_t at = 0; at < end; at += 2)
        sum = (uint16_t)(sum + f11_get16(block + at));
    return sum;
}

bool f11_checksum_holds(const uint8_t *block, size_t at)
{
    return f11_get16(block + at) == sum_words(block, at);
}

void f11_checksum_set(uint8_t *block, size_t at)
{
    f11_put16(block + at, sum_words(block, at));
}

/* The text reaches terminals and logs, so control characters do not pass. */
void f11_get_text(const uint8_t *at, size_t width, char *text)
{
    while (width > 0 && (at[width - 1] == ' ' || at[width - 1] == '\0'))
        width--;
    for (size_t i = 0; i < width; i++)
        text[i] = (char)(at[i] >= ' ' && at[i] <= '~' ? at[i] : '?');
    text[width] = '\0';
}

void f11_put_text(uint8_t *at, size_t width, const char *text)
{
    memset(at, ' ', width);
    memcpy(at, text, strnlen(text, width));
}

static void copy_little_endian(uint8_t *to, const uint8_t *from, size_t width)
{
    for (size_t i = 0; i < width; i++)
        to[i] = from[__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__ ? i : width - 1 - i];
}

void f11_fields_decode(const struct f11_field *fields, const uint8_t *bytes, size_t size,
                       void *native)
{
    for (; fields->width; fields++)
        if ((size_t)fields->at + fields->width <= size)
            copy_little_endian((uint8_t *)native + fields->member_at, bytes + fields->at,
                               fields->width);
}

void f11_fields_encode(const struct f11_field *fields, const void *native, uint8_t *bytes,
                       size_t size)
{
    for (; fields->width; fields++)
        if ((size_t)fields->at + fields->width <= size)
            copy_little_endian(bytes + fields->at, (const uint8_t *)native + fields->member_at,
                               fields->width);
}
