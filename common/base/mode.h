/* Protection masks as Linux's permission bits, and back. */
#ifndef F11_BASE_MODE_H
#define F11_BASE_MODE_H

#include <sys/types.h>

#include "common/base/protection.h"

/* The nine permission bits: Owner, Group and World without their delete access. */
mode_t f11_protection_to_mode(struct f11_protection protection);

/* Changes the categories whose bits differ from MODE. Delete access follows write access. */
void f11_protection_apply_mode(struct f11_protection *protection, mode_t mode, bool is_directory);
struct f11_protection f11_protection_from_mode(mode_t mode, bool is_directory);

#endif
