/* User identification codes: who owns a file, a volume or a queue. */
#ifndef F11_BASE_UIC_H
#define F11_BASE_UIC_H

#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

struct f11_uic {
    uint16_t group;
    uint16_t member;
};

enum {
    F11_UIC_MAX_GROUP = 037776,
    F11_UIC_MAX_MEMBER = 0177776,
    F11_UIC_TEXT_SIZE = sizeof "[177777,177777]",
};

#define F11_UIC_SYSTEM ((struct f11_uic){1, 4})

bool f11_uic_equal(struct f11_uic a, struct f11_uic b);

/* Reads "[group,member]", both in octal; the brackets may be angled or left out. */
bool f11_uic_parse(const char *text, struct f11_uic *uic);
void f11_uic_format(struct f11_uic uic, char text[F11_UIC_TEXT_SIZE]);

/* A user is [gid,uid] and root is [1,4]. False if the numbers do not fit in 16 bits. */
bool f11_uic_from_user(uid_t uid, gid_t gid, struct f11_uic *uic);
void f11_uic_to_user(struct f11_uic uic, uid_t *uid, gid_t *gid);

#endif
