/* Files by path, such as "SRC.DIR/MAIN.C;2", whose every byte tells which file it belongs to. */
#ifndef F11_TESTS_FILES_H
#define F11_TESTS_FILES_H

#include "common/volume/names.h"

enum verb {
    MAKE, /* a file, or a directory if its type is .DIR */
    APPEND,
    RESIZE,
    RESERVE,
    CONVERT, /* rewrites it as SIZE bytes of another record format */
    RENAME,
    LINK,
    REMOVE,
    LIMIT,
};

struct action {
    enum verb verb;
    const char *path;
    uint32_t size;
    const char *target;
};

enum f11_status files_act(struct f11_volume *volume, struct action action);
enum f11_status files_find(struct f11_volume *volume, const char *path, struct f11_fid *fid);

/* Never zero. */
uint8_t files_byte(struct f11_fid fid, uint64_t offset);

/*
 * A small volume with some of everything: TOP.TXT; DATA.DIR with A.DAT and B.DAT of two headers
 * each, V.TXT of three versions and LINES.TXT of records; and DATA.DIR/MANY.DIR of three blocks.
 */
struct f11_device *files_sample(enum f11_level level, uint16_t cluster);

#endif
