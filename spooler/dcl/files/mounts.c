#include "spooler/dcl/files/mounts.h"

#include <errno.h>
#include <limits.h>
#include <linux/magic.h>
#include <mntent.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statfs.h>
#include <sys/xattr.h>

#include "spooler/dcl/base/message.h"
#include "spooler/dcl/base/words.h"
#include "spooler/dcl/files/units.h"
#include "spooler/protocol/protocol.h"

#define ATTRIBUTE_PREFIX "user.files11."

const char *dcl_attribute(struct dcl *dcl, const char *path, const char *name)
{
    char value[4096];
    const ssize_t length =
        getxattr(path, dcl_format(dcl, ATTRIBUTE_PREFIX "%s", name), value, sizeof value);

    return length < 0 ? NULL : dcl_copy(dcl, value, (size_t)length);
}

dcl_status dcl_set_attribute(struct dcl *dcl, const char *path, const char *name, const char *value)
{
    if (setxattr(path, dcl_format(dcl, ATTRIBUTE_PREFIX "%s", name), value, strlen(value), 0) != 0)
        return errno == EINVAL ? SS_BADPARAM : dcl_status_from_errno(errno);
    return SS_NORMAL;
}

bool dcl_lists_attribute(struct dcl *dcl, const char *path, const char *name)
{
    const char *const wanted = dcl_format(dcl, ATTRIBUTE_PREFIX "%s", name);
    char names[4096];
    const ssize_t length = listxattr(path, names, sizeof names);

    for (const char *each = names; each - names < length; each += strlen(each) + 1)
        if (strcmp(each, wanted) == 0)
            return true;
    return false;
}

/* The attribute alone would not do: cp -a carries it to other file systems. */
bool dcl_is_on_volume(const char *path)
{
    struct statfs status;

    return statfs(path, &status) == 0 && status.f_type == FUSE_SUPER_MAGIC &&
           getxattr(path, ATTRIBUTE_PREFIX "fid", NULL, 0) >= 0;
}

static const struct dcl_mount *find_device(struct dcl_mounts mounts, const char *device)
{
    for (size_t i = 0; i < mounts.count; i++)
        if (mounts.items[i].device && strcmp(mounts.items[i].device, device) == 0)
            return &mounts.items[i];
    return NULL;
}

static void add_mount(struct dcl *dcl, struct dcl_mounts *mounts, const struct mntent *entry)
{
    const char *const label = dcl_attribute(dcl, entry->mnt_dir, "volume.label");

    if (!label)
        return;

    struct dcl_mount mount = {
        .image = dcl_format(dcl, "%s", entry->mnt_fsname),
        .directory = dcl_format(dcl, "%s", entry->mnt_dir),
        .label = label,
        .device = dcl_upper(dcl, dcl_format(dcl, "DISK$%s", label)),
        .read_only = hasmntopt(entry, MNTOPT_RO) != NULL,
    };

    if (strpbrk(label, " :[]<>/,\"^!'+") || find_device(*mounts, mount.device))
        mount.device = NULL;
    DCL_APPEND(dcl, mounts->items, mounts->count, mount);
}

struct dcl_mounts dcl_list_mounts(struct dcl *dcl)
{
    FILE *const table = setmntent("/proc/self/mounts", "re");
    struct dcl_mounts mounts = {0};
    char line[3 * PATH_MAX];
    struct mntent entry;

    if (!table)
        return mounts;
    while (getmntent_r(table, &entry, line, sizeof line))
        if (protocol_trusts_mount(&entry))
            add_mount(dcl, &mounts, &entry);
    endmntent(table);
    return mounts;
}

bool dcl_mount_named(struct dcl *dcl, const char *device, struct dcl_mount *mount)
{
    const struct dcl_mount *const found =
        dcl_abbreviates("DISK$", device) ? find_device(dcl_list_mounts(dcl), device) : NULL;
    const char *const ram_disk = dcl_ram_disk_image(dcl, device);
    const char *const image = ram_disk ? ram_disk : dcl_shadow_set(dcl, device).image;

    if (found)
        *mount = *found;
    return found || (image && dcl_mount_of_image(dcl, image, mount));
}

bool dcl_mount_of_image(struct dcl *dcl, const char *image, struct dcl_mount *mount)
{
    char path[PATH_MAX];
    struct stat status;

    if (stat(image, &status) != 0 || S_ISDIR(status.st_mode) || !realpath(image, path))
        return false;

    const struct dcl_mounts mounts = dcl_list_mounts(dcl);

    for (size_t i = 0; i < mounts.count; i++) {
        *mount = mounts.items[i];
        if (strcmp(mount->image, path) == 0)
            return true;
    }
    return false;
}

bool dcl_mount_holding(struct dcl *dcl, const char *path, struct dcl_mount *mount)
{
    const struct dcl_mounts mounts =
        dcl_is_on_volume(path) ? dcl_list_mounts(dcl) : (struct dcl_mounts){0};
    size_t longest = 0;

    for (size_t i = 0; i < mounts.count; i++) {
        const size_t length = strlen(mounts.items[i].directory);

        if (length >= longest && strncmp(path, mounts.items[i].directory, length) == 0 &&
            (path[length] == '/' || path[length] == '\0')) {
            *mount = mounts.items[i];
            longest = length;
        }
    }
    return longest > 0;
}
