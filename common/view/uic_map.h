/* Which Linux user a UIC stands for: as a table says, or else by its numbers, [gid,uid]. */
#ifndef F11_VIEW_UIC_MAP_H
#define F11_VIEW_UIC_MAP_H

#include "common/base/array.h"
#include "common/base/uic.h"

struct f11_uic_mapping {
    struct f11_uic uic;
    uid_t uid;
    gid_t gid;
};

/* Zeroed, it is empty. The owner frees rows.items. */
struct f11_uic_map {
    F11_ARRAY(struct f11_uic_mapping) rows;
};

void f11_uic_map_to_user(const struct f11_uic_map *map, struct f11_uic uic, uid_t *uid, gid_t *gid);

/* False if no UIC would lead back to that user. */
bool f11_uic_map_from_user(const struct f11_uic_map *map, uid_t uid, gid_t gid,
                           struct f11_uic *uic);

#endif
