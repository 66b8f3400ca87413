/* /DATA_CHECK: a device that reads each transfer back from the medium and compares. */
#ifndef F11_DEVICE_CHECKED_H
#define F11_DEVICE_CHECKED_H

#include "common/device/device.h"

struct f11_data_check {
    bool reads;
    bool writes;
};

struct f11_checked_device {
    struct f11_device device;
    struct f11_device *medium;
    struct f11_data_check check;
};

/* Returns the device to use: MEDIUM itself if nothing is to be checked. Close only MEDIUM. */
struct f11_device *f11_checked_wrap(struct f11_checked_device *wrapper, struct f11_device *medium,
                                    struct f11_data_check check);

#endif
