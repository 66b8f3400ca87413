/* The mounted Files-11 volumes, read afresh from the mount table each time. */
#ifndef F11_DCL_MOUNTS_H
#define F11_DCL_MOUNTS_H

#include "spooler/dcl/session.h"

struct dcl_mount {
    const char *image;
    const char *directory;
    const char *label;
    const char *device; /* "DISK$label"; NULL if an earlier mount has it, or it is no name */
    bool read_only;
};

struct dcl_mounts {
    struct dcl_mount *items;
    size_t count;
};

/* Those that root or this user mounted, and that this user can look into. */
struct dcl_mounts dcl_list_mounts(struct dcl *dcl);

bool dcl_mount_named(struct dcl *dcl, const char *device, struct dcl_mount *mount);
bool dcl_mount_of_image(struct dcl *dcl, const char *image, struct dcl_mount *mount);

/* PATH is absolute, and has no symbolic links. */
bool dcl_mount_holding(struct dcl *dcl, const char *path, struct dcl_mount *mount);

bool dcl_is_on_volume(const char *path);

/* The extended attribute "user.files11.NAME" of PATH, or NULL. */
const char *dcl_attribute(struct dcl *dcl, const char *path, const char *name);
dcl_status dcl_set_attribute(struct dcl *dcl, const char *path, const char *name,
                             const char *value);

/* Whether the mount lists the attribute, as it does those that a copy of the file should carry. */
bool dcl_lists_attribute(struct dcl *dcl, const char *path, const char *name);

#endif
