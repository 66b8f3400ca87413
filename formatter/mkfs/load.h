/* --from: copying a directory onto the new volume, as cp -a would through a mount. */
#ifndef FORMATTER_MKFS_LOAD_H
#define FORMATTER_MKFS_LOAD_H

#include "formatter/mkfs/request.h"

struct load_totals {
    uint64_t files;
    uint64_t bytes;
};

/* Reads through the names before anything is written, to find what cannot be stored. */
enum f11_status load_survey(struct request *request, const struct f11_home *home,
                            struct load_totals *totals);

enum f11_status load_volume(struct request *request, struct f11_device *device,
                            const struct load_totals *totals, struct f11_progress progress);

#endif
