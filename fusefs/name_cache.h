/*
 * Which names the kernel may remember.
 *
 * One entry has many spellings (foo, FOO, FOO.;1), and a change through one leaves the kernel with
 * a ghost under another. So only the usual spelling is remembered, and when a change comes through
 * any other, the kernel is made to forget all names before the call returns. Telling it to forget
 * just one would wait for a lock that the caller holds. Kernels before 6.16 cannot forget all at
 * once, and so remember none on a mount that can change.
 */
#ifndef FUSEFS_NAME_CACHE_H
#define FUSEFS_NAME_CACHE_H

#include <stdatomic.h>

#include "common/view/lookup.h"

struct driver;

struct name_cache {
    bool is_enabled;
    /* By a hash of directory and name, whether the kernel may have it. This spares most purges. */
    atomic_bool may_have[1 << 16];
};

void name_cache_start(struct driver *driver);

/* Whether the kernel may remember NAME, which leads to FOUND. */
bool name_cache_admit(struct driver *driver, struct f11_file *directory, const char *name,
                      const struct f11_found *found);

/* Comes after FOUND was made, removed or replaced, through NAME. */
void name_cache_changed(struct driver *driver, struct f11_file *directory, const char *name,
                        const struct f11_found *found);

/* The kernel keeps a renamed entry as it kept it before, whatever its new spelling. */
void name_cache_moved(struct driver *driver, bool was_remembered, struct f11_file *directory,
                      const char *name, const struct f11_found *found);

#endif
