#include "spooler/queue/text.h"

#include <ctype.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "spooler/queue/memory.h"

/* U+F780 to U+F7FF are the bytes EF 9E 80 to EF 9F BF. */
enum {
    ESCAPE_LEAD = 0xEF,
    ESCAPE_MIDDLE = 0x9C,
    ESCAPE_SIZE = 3,
    CONTINUATION = 0x80,
    LOW_SIX_BITS = 0x3F,
};

static bool is_escape(const char *text)
{
    const uint8_t *const bytes = (const uint8_t *)text;

    return bytes[0] == ESCAPE_LEAD && (bytes[1] | 1) == (ESCAPE_MIDDLE | 3) && bytes[2];
}

static bool has_escape(const char *text)
{
    while (*text && !is_escape(text))
        text++;
    return *text;
}

json_t *text_to_json(const char *text)
{
    if (!text)
        return json_null();

    json_t *value = has_escape(text) ? NULL : json_string(text);

    if (value)
        return value;

    uint8_t *const escaped = spool_zeroed(ESCAPE_SIZE * strlen(text) + 1);
    size_t used = 0;

    for (const uint8_t *byte = (const uint8_t *)text; *byte; byte++) {
        if (isascii(*byte)) {
            escaped[used++] = *byte;
            continue;
        }
        escaped[used++] = ESCAPE_LEAD;
        escaped[used++] = ESCAPE_MIDDLE | *byte >> 6;
        escaped[used++] = CONTINUATION | (*byte & LOW_SIX_BITS);
    }
    value = json_string((const char *)escaped);
    free(escaped);
    return spool_must(value);
}

char *text_from_json(const json_t *value)
{
    const char *from = json_string_value(value);

    if (!from)
        return NULL;

    char *const text = spool_zeroed(json_string_length(value) + 1);

    for (char *to = text; *from; to++) {
        if (is_escape(from)) {
            *to = (char)((from[1] & 3) << 6 | (from[2] & LOW_SIX_BITS));
            from += ESCAPE_SIZE;
        } else {
            *to = *from++;
        }
    }
    return text;
}

const char *text_member(const json_t *object, const char *key)
{
    return json_string_value(json_object_get(object, key));
}

/* Bytes 0x80 to 0x9F are controls on their own, and after 0xC2; inside other UTF-8 they are not. */
static size_t take_character(const uint8_t *bytes, bool *control)
{
    const size_t length = bytes[0] >= 0xF0 ? 4 : bytes[0] >= 0xE0 ? 3 : bytes[0] >= 0xC2 ? 2 : 1;
    size_t seen = 1;

    while (seen < length && (bytes[seen] & ~LOW_SIX_BITS) == CONTINUATION)
        seen++;
    if (length > 1 && seen == length) {
        *control = bytes[0] == 0xC2 && bytes[1] < 0xA0;
        return length;
    }
    *control = bytes[0] < ' ' || (bytes[0] >= 0x7F && bytes[0] < 0xA0);
    return 1;
}

bool text_has_controls(const char *text)
{
    bool control = false;

    while (*text && !control)
        text += take_character((const uint8_t *)text, &control);
    return control;
}

char *text_disarm(char *text)
{
    for (char *at = text; *at;) {
        bool control;
        const size_t length = take_character((const uint8_t *)at, &control);

        if (control)
            memset(at, '?', length);
        at += length;
    }
    return text;
}

bool text_matches(const char *pattern, const char *text)
{
    const char *after_star = NULL;
    const char *resume = text;

    while (*text) {
        if (*pattern == '*') {
            after_star = ++pattern;
            resume = text;
        } else if (*pattern == '%' || toupper((uint8_t)*pattern) == toupper((uint8_t)*text)) {
            pattern++;
            text++;
        } else if (after_star) {
            pattern = after_star;
            text = ++resume;
        } else {
            return false;
        }
    }
    return pattern[strspn(pattern, "*")] == '\0';
}
