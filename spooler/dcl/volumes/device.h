/* A device is a logical name for an image or a mount point, DISK$label:, or an image's own name. */
#ifndef F11_DCL_VOLUMES_DEVICE_H
#define F11_DCL_VOLUMES_DEVICE_H

#include "spooler/dcl/files/mounts.h"

struct dcl_device {
    const char *name;  /* without a colon, for messages and for naming a mount point */
    const char *image; /* which need not exist */
    bool is_mounted;
    struct dcl_mount mount;
};

/* TYPED is as the user typed it. Fails with SS_NOSUCHDEV, and does not report. */
dcl_status dcl_find_device(struct dcl *dcl, const char *typed, struct dcl_device *device);

/* The same, and reports a failure with what would put it right. */
dcl_status dcl_need_device(struct dcl *dcl, const char *typed, struct dcl_device *device);

#endif
