/* A walk over a host directory, in an order that depends only on the names. */
#ifndef FORMATTER_MKFS_SOURCE_H
#define FORMATTER_MKFS_SOURCE_H

#include <sys/stat.h>

#include "common/base/status.h"

enum {
    SOURCE_MOST_DEPTH = 255
}; /* as on ODS-5 */

struct source_item {
    const char *path;
    const char *name;
    const struct stat *host;
    size_t depth;    /* 1 for the top directory's own entries */
    bool is_leaving; /* a directory comes twice: before its entries, and after them */
};

typedef enum f11_status source_visitor(void *context, const struct source_item *item);

/* Passes over the file IMAGE. If VISIT fails without setting ERROR, that gets the item's path. */
enum f11_status source_walk(const char *top, const char *image, source_visitor *visit,
                            void *context, struct f11_error *error);

#endif
