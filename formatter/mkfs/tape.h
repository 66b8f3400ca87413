/* INITIALIZE for a tape. */
#ifndef FORMATTER_MKFS_TAPE_H
#define FORMATTER_MKFS_TAPE_H

#include "formatter/mkfs/request.h"

/* Whether a tape is meant. DEVICE is NULL for an image that is yet to be made. */
bool tape_is_meant(const struct request *request, struct f11_device *device);

/* If *DEVICE is NULL, this makes the image and sets *IS_NEW. */
enum f11_status tape_initialize(struct request *request, struct f11_device **device, bool *is_new);

#endif
