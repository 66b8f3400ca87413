#include "common/view/uic_map.h"

void f11_uic_map_to_user(const struct f11_uic_map *map, struct f11_uic uic, uid_t *uid, gid_t *gid)
{
    f11_uic_to_user(uic, uid, gid);
    for (size_t i = 0; i < map->rows.count; i++) {
        const struct f11_uic_mapping *const row = &map->rows.items[i];

        if (f11_uic_equal(row->uic, uic)) {
            *uid = row->uid;
            *gid = row->gid;
            return;
        }
    }
    /* The rest of a mapped UIC's group belong to the same Linux group. */
    for (size_t i = 0; i < map->rows.count && !f11_uic_equal(uic, F11_UIC_SYSTEM); i++)
        if (map->rows.items[i].uic.group == uic.group)
            *gid = map->rows.items[i].gid;
}

bool f11_uic_map_from_user(const struct f11_uic_map *map, uid_t uid, gid_t gid, struct f11_uic *uic)
{
    uid_t shown_uid;
    gid_t shown_gid;

    for (size_t i = 0; i < map->rows.count; i++) {
        if (map->rows.items[i].uid == uid) {
            *uic = map->rows.items[i].uic;
            return true;
        }
    }
    /* Root in another group is that group's member 0, as the owner of a group volume is. */
    if (uid == 0 && gid != 0 && gid <= UINT16_MAX)
        *uic = (struct f11_uic){(uint16_t)gid, 0};
    else if (!f11_uic_from_user(uid, gid, uic))
        return false;
    f11_uic_map_to_user(map, *uic, &shown_uid, &shown_gid);
    return shown_uid == uid;
}
