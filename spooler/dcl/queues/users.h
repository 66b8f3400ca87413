/* Linux accounts under the names that DCL gives them. */
#ifndef F11_DCL_QUEUES_USERS_H
#define F11_DCL_QUEUES_USERS_H

#include <pwd.h>

#include "spooler/dcl/session.h"

/* DCL has put NAME in capitals, so it is tried in small letters too. SYSTEM is root. */
const struct passwd *queue_find_user(struct dcl *dcl, const char *name);

#endif
