/* DEC's disk drives, with the sizes that SIMH gives them. */
#ifndef F11_FORMAT_MEDIA_H
#define F11_FORMAT_MEDIA_H

#include "common/ondisk/control_block.h"

struct f11_media {
    const char *name;
    uint32_t blocks;
    uint8_t sectors_per_block;
    uint8_t sectors;
    uint8_t tracks;
    bool has_factory_bad_blocks; /* in a table on its last track */
    const char *density;         /* the /DENSITY keyword that formats this diskette */
};

/* Ends with a row that has no name. */
extern const struct f11_media f11_media_table[];

/* These give NULL if there is no such drive. */
const struct f11_media *f11_media_named(const char *name);
const struct f11_media *f11_media_of_size(uint64_t blocks);

/* The geometry that VMS would record. For an image of no drive (NULL), a plausible one. */
struct f11_geometry f11_media_geometry(const struct f11_media *media, uint32_t blocks);

#endif
