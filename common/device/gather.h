/*
 * A device that holds writes of one block back until a flush, as a drive's own cache may. Filling a
 * volume rewrites each header and bitmap block many times, and this sends only the last. It is for
 * one thread, and for a volume that nobody relies on yet.
 */
#ifndef F11_DEVICE_GATHER_H
#define F11_DEVICE_GATHER_H

#include "common/device/device.h"

/* NULL if memory is short. Closing it drops what has not been flushed, and leaves MEDIUM open. */
struct f11_device *f11_gather(struct f11_device *medium);

#endif
