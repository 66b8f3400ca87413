#include "spooler/dcl/volumes/device.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "spooler/dcl/base/message.h"
#include "spooler/dcl/base/words.h"
#include "spooler/dcl/files/file.h"
#include "spooler/dcl/files/logical.h"

/* A bare word that is no logical name is a device that does not exist, not a file to be made. */
static const char *path_of(struct dcl *dcl, const char *value)
{
    const char *const text = dcl_unquote(dcl, value);
    struct dcl_file file;

    if (strchr(text, '/') || *value == '"')
        return text;
    if (!strchr(value, '.') || value[strlen(value) - 1] == ':')
        return NULL;
    if (!dcl_ok(dcl_find_file(dcl, value, NULL, &file)) &&
        !dcl_ok(dcl_place_file(dcl, value, NULL, &file)))
        return NULL;
    return file.stream == DCL_DISK_FILE ? file.path : NULL;
}

static bool is_mount_point(struct dcl *dcl, const char *path, struct dcl_mount *mount)
{
    char real[PATH_MAX];

    return realpath(path, real) && dcl_mount_holding(dcl, real, mount) &&
           strcmp(real, mount->directory) == 0;
}

dcl_status dcl_find_device(struct dcl *dcl, const char *typed, struct dcl_device *device)
{
    const char *const value = dcl_translate_fully(dcl, typed + (*typed == '_'));
    const char *const text = dcl_unquote(dcl, typed + (*typed == '_'));
    const char *const last = strrchr(text, '/') ? strrchr(text, '/') + 1 : text;

    *device = (struct dcl_device){.name = dcl_upper(dcl, dcl_copy(dcl, last, strcspn(last, ":.")))};
    device->is_mounted = dcl_mount_named(
        dcl, dcl_upper(dcl, dcl_copy(dcl, value, strcspn(value, ":"))), &device->mount);
    if (!device->is_mounted || strchr(value, '.')) {
        device->image = path_of(dcl, value);
        if (!device->image)
            return SS_NOSUCHDEV;
        device->is_mounted = dcl_mount_of_image(dcl, device->image, &device->mount) ||
                             is_mount_point(dcl, device->image, &device->mount);
    }
    if (device->is_mounted)
        device->image = device->mount.image;
    return SS_NORMAL;
}

dcl_status dcl_need_device(struct dcl *dcl, const char *typed, struct dcl_device *device)
{
    if (dcl_ok(dcl_find_device(dcl, typed, device)))
        return SS_NORMAL;
    /* VMS's commands make an error of this warning, so that a procedure stops. */
    return dcl_report(
        dcl, dcl_with_severity(SS_NOSUCHDEV, DCL_FATAL),
        dcl_format(dcl, "%s; DEFINE %s \"/path/of/image\" makes one", typed, device->name));
}
