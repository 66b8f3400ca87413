#include "common/format/media.h"

#include <strings.h>

/* SIMH reports one geometry for every SCSI disk. */
#define SCSI 1, 33, 2, false, NULL
#define MSCP(sectors, tracks) 1, sectors, tracks, false, NULL
#define PACK(sectors_per_block, sectors, tracks) sectors_per_block, sectors, tracks, true, NULL

const struct f11_media f11_media_table[] = {
    {"RX01", 494, 4, 26, 1, false, "SINGLE"},
    {"RX02", 988, 2, 26, 1, false, "DOUBLE"},
    {"RX50", 800, MSCP(10, 80)},
    {"RX33", 2400, MSCP(15, 2)},
    {"RX24", 1440, 1, 9, 2, false, "DD"},
    {"RX23", 2880, 1, 18, 2, false, "HD"},
    {"RX26", 5760, 1, 36, 2, false, "ED"},

    {"RL01", 10240, PACK(2, 40, 2)},
    {"RL02", 20480, PACK(2, 40, 2)},
    {"RK06", 27126, PACK(1, 22, 3)},
    {"RK07", 53790, PACK(1, 22, 3)},
    {"RM03", 131680, PACK(1, 32, 5)},
    {"RM05", 500384, PACK(1, 32, 19)},
    {"RM80", 242606, PACK(1, 31, 14)},
    {"RP04", 171798, PACK(1, 22, 19)},
    {"RP05", 171798, PACK(1, 22, 19)},
    {"RP06", 340670, PACK(1, 22, 19)},
    {"RP07", 1008000, PACK(1, 50, 32)},

    {"RA60", 400176, MSCP(42, 6)},
    {"RA70", 547041, MSCP(33, 11)},
    {"RA71", 1367310, MSCP(51, 14)},
    {"RA72", 1953300, MSCP(51, 20)},
    {"RA73", 3920490, MSCP(70, 21)},
    {"RA80", 237212, MSCP(31, 14)},
    {"RA81", 891072, MSCP(51, 14)},
    {"RA82", 1216665, MSCP(57, 15)},
    {"RA90", 2376153, MSCP(69, 13)},
    {"RA92", 2940951, MSCP(73, 13)},
    {"RC25", 50902, MSCP(50, 8)},
    {"RD31", 41560, MSCP(17, 4)},
    {"RD32", 83236, MSCP(17, 6)},
    {"RD33", 138635, MSCP(17, 7)},
    {"RD51", 21600, MSCP(18, 4)},
    {"RD52", 60480, MSCP(17, 8)},
    {"RD53", 138672, MSCP(17, 8)},
    {"RD54", 311200, MSCP(17, 15)},
    {"RF30", 293040, MSCP(37, 6)},
    {"RF31", 744400, MSCP(50, 8)},
    {"RF35", 1664628, MSCP(57, 14)},
    {"RF71", 781440, MSCP(37, 16)},
    {"RF72", 1954050, MSCP(50, 21)},
    {"RF73", 3907911, MSCP(71, 21)},
    {"RRD40", 1331200, MSCP(128, 1)},

    {"RZ23", 204863, SCSI},
    {"RZ23L", 237587, SCSI},
    {"RZ24", 409791, SCSI},
    {"RZ24L", 479349, SCSI},
    {"RZ25", 832526, SCSI},
    {"RZ25L", 1046205, SCSI},
    {"RZ26", 2050859, SCSI},
    {"RZ55", 648437, SCSI},
    {0},
};

const struct f11_media *f11_media_named(const char *name)
{
    for (const struct f11_media *media = f11_media_table; media->name; media++)
        if (strcasecmp(media->name, name) == 0)
            return media;
    return NULL;
}

const struct f11_media *f11_media_of_size(uint64_t blocks)
{
    for (const struct f11_media *media = f11_media_table; media->name; media++)
        if (media->blocks == blocks)
            return media;
    return NULL;
}

struct f11_geometry f11_media_geometry(const struct f11_media *media, uint32_t blocks)
{
    struct f11_geometry geometry = {.sectors_per_block = 1, .sectors = 32, .tracks = 32};

    if (media)
        geometry =
            (struct f11_geometry){media->sectors_per_block, media->sectors, media->tracks, 0};
    geometry.cylinders = (uint32_t)f11_divide_up((uint64_t)blocks * geometry.sectors_per_block,
                                                 (uint64_t)geometry.sectors * geometry.tracks);
    return geometry;
}
