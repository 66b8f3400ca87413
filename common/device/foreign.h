/* Files that people take for disk images. */
#ifndef F11_DEVICE_FOREIGN_H
#define F11_DEVICE_FOREIGN_H

#include "common/device/device.h"

struct f11_foreign {
    const char *what;   /* "a BACKUP save set" */
    const char *remedy; /* how to come by a disk image, or the files */
};

/* NULL if DEVICE starts like nothing that we know. */
const struct f11_foreign *f11_foreign_identify(struct f11_device *device);

#endif
