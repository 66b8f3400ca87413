#include "common/base/uic.h"

#include <stdio.h>
#include <string.h>

bool f11_uic_equal(struct f11_uic a, struct f11_uic b)
{
    return a.group == b.group && a.member == b.member;
}

/* Returns the text after the number and its blanks, or NULL. */
static const char *read_octal(const char *text, uint16_t *number)
{
    const char *const digits = text + strspn(text, " ");
    uint32_t value = 0;

    for (text = digits; *text >= '0' && *text <= '7'; text++) {
        value = value * 8 + (uint32_t)(*text - '0');
        if (value > UINT16_MAX)
            return NULL;
    }
    *number = (uint16_t)value;
    return text == digits ? NULL : text + strspn(text, " ");
}

bool f11_uic_parse(const char *text, struct f11_uic *uic)
{
    const char *const closing = *text == '[' ? "]" : *text == '<' ? ">" : "";
    struct f11_uic parsed;

    text = read_octal(text + strlen(closing), &parsed.group);
    if (!text || *text != ',')
        return false;
    text = read_octal(text + 1, &parsed.member);
    if (!text || strcmp(text, closing) != 0)
        return false;
    *uic = parsed;
    return true;
}

void f11_uic_format(struct f11_uic uic, char text[F11_UIC_TEXT_SIZE])
{
    snprintf(text, F11_UIC_TEXT_SIZE, "[%o,%o]", uic.group, uic.member);
}

bool f11_uic_from_user(uid_t uid, gid_t gid, struct f11_uic *uic)
{
    *uic = uid == 0 ? F11_UIC_SYSTEM : (struct f11_uic){(uint16_t)gid, (uint16_t)uid};
    return uid == 0 || (uid <= UINT16_MAX && gid <= UINT16_MAX);
}

void f11_uic_to_user(struct f11_uic uic, uid_t *uid, gid_t *gid)
{
    const bool root = f11_uic_equal(uic, F11_UIC_SYSTEM);

    *uid = root ? 0 : uic.member;
    *gid = root ? 0 : uic.group;
}
