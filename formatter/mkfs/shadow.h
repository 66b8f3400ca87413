/* /SHADOW: the members after the first, which become copies of it. */
#ifndef FORMATTER_MKFS_SHADOW_H
#define FORMATTER_MKFS_SHADOW_H

#include <limits.h>

#include "common/volume/shadow.h"
#include "formatter/mkfs/request.h"

/* Zeroed, it is no set at all, and every call but the first does nothing. */
struct shadow {
    size_t count;
    char paths[F11_MOST_SHADOWS][PATH_MAX];
    struct f11_device *devices[F11_MOST_SHADOWS]; /* the first is the caller's */
    bool is_new[F11_MOST_SHADOWS];
};

/* Lists the members. REQUEST's image, if it has one, is the first; else it becomes that. */
enum f11_status shadow_list(struct shadow *shadow, struct request *request);

/* Opens those that exist. *BLOCKS is the first one's size or 0, and becomes the size that all have.
 */
enum f11_status shadow_open(struct shadow *shadow, struct request *request, uint64_t *blocks);

/* Asks before anything is overwritten, and makes the images that are missing. */
enum f11_status shadow_prepare(struct shadow *shadow, struct request *request, uint32_t blocks);

enum f11_status shadow_write(struct shadow *shadow, struct request *request,
                             struct f11_device *first, uint32_t blocks);

/* After a failure, the images that were made are removed. */
void shadow_close(struct shadow *shadow, bool has_failed);

#endif
