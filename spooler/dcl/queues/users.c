#include "spooler/dcl/queues/users.h"

#include <ctype.h>
#include <string.h>

const struct passwd *queue_find_user(struct dcl *dcl, const char *name)
{
    const struct passwd *user = getpwnam(name);
    char *const lower = dcl_format(dcl, "%s", name);

    for (char *letter = lower; *letter; letter++)
        *letter = (char)tolower((unsigned char)*letter);
    if (!user)
        user = getpwnam(lower);
    return user || strcmp(lower, "system") != 0 ? user : getpwuid(0);
}
