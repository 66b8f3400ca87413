#include "common/view/property_text.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

const char *const f11_organization_words[] = {"sequential", "relative", "indexed", "direct", NULL};
const char *const f11_format_words[] = {"undefined", "fixed",     "variable",  "vfc",
                                        "stream",    "stream_lf", "stream_cr", NULL};
const char *const f11_record_flag_words[] = {"fortran", "carriage_return", "print",
                                             "nospan",  "msb_counts",      NULL};
const char *const f11_caching_words[] = {"writethrough", "writebehind", "no_caching", NULL};

static const char *const access_words[] = {"READ", "WRITE", "EXECUTE", "DELETE", "CONTROL", NULL};
static const char *const option_words[] = {"DEFAULT", "PROTECTED", "HIDDEN", "NOPROPAGATE", NULL};

static const char none[] = "none";

void f11_write_word(const char *const *words, unsigned value, FILE *out)
{
    for (unsigned i = 0; words[i]; i++) {
        if (i == value) {
            fputs(words[i], out);
            return;
        }
    }
    fprintf(out, "%u", value);
}

static bool find_word(const char *const *words, const char *text, size_t length, unsigned *value)
{
    for (*value = 0; words[*value]; ++*value)
        if (strlen(words[*value]) == length && strncasecmp(words[*value], text, length) == 0)
            return true;
    return false;
}

bool f11_read_word(const char *const *words, const char *text, unsigned *value)
{
    return find_word(words, text, strlen(text), value);
}

/* Returns whether it wrote any. */
static bool write_joined(const char *const *words, unsigned bits, const char *joint, FILE *out)
{
    bool any = false;

    for (unsigned i = 0; words[i]; i++) {
        if (bits & 1U << i) {
            fprintf(out, "%s%s", any ? joint : "", words[i]);
            any = true;
        }
    }
    return any;
}

void f11_write_bits(const char *const *words, unsigned bits, FILE *out)
{
    if (!write_joined(words, bits, ",", out))
        fputs(none, out);
}

bool f11_read_bits(const char *const *words, const char *text, unsigned *bits)
{
    *bits = 0;
    if (strcasecmp(text, none) == 0)
        return true;
    for (unsigned bit;; text++) {
        const size_t length = strcspn(text, ",");

        if (!find_word(words, text, length, &bit))
            return false;
        *bits |= 1U << bit;
        text += length;
        if (*text == '\0')
            return true;
    }
}

/* Reads a number that ENDING follows, and moves past both. */
static bool take_number(const char **text, char ending, uint64_t most, uint64_t *number)
{
    char *end;

    if (!isdigit((unsigned char)**text))
        return false;
    errno = 0;
    *number = strtoull(*text, &end, 10);
    *text = end + (*end != '\0');
    return errno == 0 && *end == ending && *number <= most;
}

bool f11_read_number(const char *text, uint64_t most, uint64_t *number)
{
    return take_number(&text, '\0', most, number);
}

void f11_write_date(struct f11_time date, FILE *out)
{
    char text[F11_TIME_TEXT_SIZE];

    f11_time_format(date, text);
    fputs(date.ticks ? text : none, out);
}

bool f11_read_date(const char *text, struct f11_time *date)
{
    *date = (struct f11_time){0};
    return strcasecmp(text, none) == 0 || f11_time_parse(text, date);
}

void f11_write_layout(const struct f11_layout *layout, FILE *out)
{
    fprintf(out, "%u,%u,%u,%u,%u,%u,%u,%u,%" PRIu64, layout->organization, layout->format,
            layout->flags, layout->record_size, layout->max_record_size, layout->control_size,
            layout->bucket_size, layout->global_buffers, layout->later_fields);
}

bool f11_read_layout(const char *text, struct f11_layout *layout)
{
    static const uint64_t most[] = {F11_DIRECT, 15,        UINT8_MAX,  UINT16_MAX, UINT16_MAX,
                                    UINT8_MAX,  UINT8_MAX, UINT16_MAX, UINT64_MAX};
    uint64_t field[F11_COUNT_OF(most)];

    for (size_t i = 0; i < F11_COUNT_OF(most); i++)
        if (!take_number(&text, i + 1 < F11_COUNT_OF(most) ? ',' : '\0', most[i], &field[i]))
            return false;
    *layout = (struct f11_layout){
        (enum f11_organization)field[0],
        (enum f11_record_format)field[1],
        (uint8_t)field[2],
        (uint16_t)field[3],
        (uint16_t)field[4],
        (uint8_t)field[5],
        (uint8_t)field[6],
        (uint16_t)field[7],
        field[8],
    };
    return true;
}

static void write_identifier(uint32_t identifier, FILE *out)
{
    if (identifier == F11_EVERY_IDENTIFIER) {
        fputs("*", out);
    } else if (identifier & F11_GENERAL_IDENTIFIER) {
        fprintf(out, "%%X%08" PRIX32, identifier);
    } else {
        fprintf(out, identifier >> 16 == F11_ANY_GROUP ? "[*," : "[%o,", identifier >> 16);
        fprintf(out, (uint16_t)identifier == F11_ANY_MEMBER ? "*]" : "%o]", (uint16_t)identifier);
    }
}

static void write_options(const struct f11_ace *ace, FILE *out)
{
    if (ace->flags / F11_ACE_DEFAULT & 0x0F) {
        fputs(",OPTIONS=", out);
        write_joined(option_words, ace->flags / F11_ACE_DEFAULT, "+", out);
    }
}

static void write_ace(const struct f11_ace *ace, FILE *out)
{
    if (ace->type == F11_ACE_IDENTIFIER && ace->value_count > 0) {
        for (size_t i = 0; i < ace->value_count; i++) {
            fputs(i ? "+" : "IDENTIFIER=", out);
            write_identifier(f11_get32(ace->values + 4 * i), out);
        }
        write_options(ace, out);
        fputs(",ACCESS=", out);
        if (!write_joined(access_words, ace->access, "+", out))
            fputs("NONE", out);
    } else if (ace->type == F11_ACE_DEFAULT_PROTECTION && ace->value_count >= F11_CATEGORY_COUNT) {
        struct f11_protection protection = {0};
        char text[F11_PROTECTION_TEXT_SIZE];

        for (enum f11_category category = 0; category < F11_CATEGORY_COUNT; category++)
            f11_protection_set(&protection, category, ~f11_get32(ace->values + 4 * category));
        f11_protection_format(protection, F11_PROTECTED_FILE, text);
        fputs("DEFAULT_PROTECTION", out);
        write_options(ace, out);
        fprintf(out, ",%.*s", (int)strlen(text) - 2, text + 1);
    } else {
        fprintf(out, "TYPE=%u,DATA=", ace->type);
        for (size_t i = 2; i < ace->size; i++)
            fprintf(out, "%02X", ace->bytes[i]);
    }
}

void f11_write_acl(const struct f11_acl *acl, FILE *out)
{
    struct f11_ace ace;

    for (size_t at = 0; f11_acl_next(acl, &at, &ace);) {
        fputs(at == ace.size ? "(" : "\n(", out);
        write_ace(&ace, out);
        fputc(')', out);
    }
}
