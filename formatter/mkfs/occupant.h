/* What an image holds already, and whether it may be overwritten. */
#ifndef FORMATTER_MKFS_OCCUPANT_H
#define FORMATTER_MKFS_OCCUPANT_H

#include "formatter/mkfs/request.h"

/* Refuses if it is mounted or another's; asks at a terminal, or needs --force, if it is in use. */
enum f11_status occupant_check(struct request *request, struct f11_device *device);

/* Wipes other file systems' signatures, so that nothing takes the new volume for one of them. */
enum f11_status occupant_evict(struct request *request, const struct f11_plan *plan,
                               struct f11_device *device);

#endif
