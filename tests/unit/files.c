#include "tests/unit/files.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/unit/memory_device.h"
#include "tests/unit/unit.h"

uint8_t files_byte(struct f11_fid fid, uint64_t offset)
{
    return (uint8_t)(1 +
                     (fid.number * 37 + fid.sequence * 101U + offset / F11_BLOCK_SIZE * 7) % 199);
}

/* The caller puts PLACE->directory. */
static enum f11_status find_place(struct f11_volume *volume, const char *path,
                                  struct f11_place *place)
{
    struct f11_fid fid = f11_reserved_fid(F11_ROOT_DIRECTORY);

    for (;; path = strchr(path, '/') + 1) {
        const int length = (int)strcspn(path, "/;");
        char name[UINT8_MAX + 1];
        struct f11_entry entry;

        snprintf(name, sizeof name, "%.*s", length, path);
        place->name = f11_name_from_ascii(name);
        place->version = path[length] == ';' ? (uint16_t)atoi(path + length + 1) : 0;
        F11_TRY(f11_file_get(volume, fid, &place->directory));
        if (!strchr(path, '/'))
            return F11_OK;

        const enum f11_status status =
            f11_find(place->directory, &place->name, F11_MATCH_EXACT, 0, &entry);

        f11_file_put(place->directory);
        F11_TRY(status);
        fid = entry.fid;
    }
}

enum f11_status files_find(struct f11_volume *volume, const char *path, struct f11_fid *fid)
{
    struct f11_place place;
    struct f11_entry entry = {0};

    F11_TRY(find_place(volume, path, &place));

    const enum f11_status status =
        f11_find(place.directory, &place.name, F11_MATCH_EXACT, place.version, &entry);

    f11_file_put(place.directory);
    *fid = entry.fid;
    return status;
}

struct source {
    struct f11_fid fid;
    uint64_t offset;
};

static enum f11_status produce(void *context, void *data, size_t length)
{
    struct source *const source = context;

    for (size_t i = 0; i < length; i++)
        ((uint8_t *)data)[i] = files_byte(source->fid, source->offset++);
    return F11_OK;
}

static enum f11_status change_data(struct f11_file *file, struct action action)
{
    static uint8_t data[256 * 1024];
    struct f11_attributes attributes;

    f11_file_attributes(file, &attributes);
    if (action.verb == RESIZE)
        return f11_file_truncate(file, action.size, NULL);
    if (action.verb == RESERVE)
        return f11_file_allocate(file, action.size, true);
    if (action.verb == CONVERT) {
        attributes.layout.format =
            attributes.layout.format == F11_FIXED ? F11_UNDEFINED : F11_FIXED;
        return f11_file_rewrite(file, action.size, &attributes.layout, produce,
                                &(struct source){attributes.fid, 0});
    }
    produce(&(struct source){attributes.fid, attributes.eof}, data, action.size);
    return f11_file_write(file, attributes.eof, data, action.size, NULL);
}

static enum f11_status act_on_file(struct f11_volume *volume, struct action action,
                                   const struct f11_place *target)
{
    struct f11_file *file;
    struct f11_fid fid;

    F11_TRY(files_find(volume, action.path, &fid));
    F11_TRY(f11_file_get(volume, fid, &file));

    const enum f11_status status =
        target ? f11_link(target, file, &(struct f11_entry){0}) : change_data(file, action);
    const enum f11_status closed = f11_file_close(file);

    f11_file_put(file);
    return status == F11_OK ? closed : status;
}

static enum f11_status act_at(struct f11_volume *volume, struct action action,
                              const struct f11_place *place, const struct f11_place *target)
{
    const struct f11_new_file new_file = {.is_directory = f11_name_has_type(&place->name, ".DIR"),
                                          .owner = F11_UIC_SYSTEM};

    switch (action.verb) {
    case MAKE:
        return f11_create(place, &new_file, &(struct f11_entry){0});
    case RENAME:
        return f11_rename(place, target);
    case REMOVE:
        return f11_remove(place);
    case LIMIT:
        return f11_set_version_limit(place, (uint16_t)action.size);
    default:
        return act_on_file(volume, action, target);
    }
}

enum f11_status files_act(struct f11_volume *volume, struct action action)
{
    struct f11_place place;
    struct f11_place target;

    F11_TRY(find_place(volume, action.path, &place));

    enum f11_status status = action.target ? find_place(volume, action.target, &target) : F11_OK;

    if (status == F11_OK) {
        status = act_at(volume, action, &place, action.target ? &target : NULL);
        if (action.target)
            f11_file_put(target.directory);
    }
    f11_file_put(place.directory);
    return status;
}

static void make(struct f11_volume *volume, const char *path, uint32_t size)
{
    assert_ok(files_act(volume, (struct action){.verb = MAKE, .path = path}));
    if (size > 0)
        assert_ok(files_act(volume, (struct action){.verb = APPEND, .path = path, .size = size}));
}

static void make_records(struct f11_volume *volume, const char *path)
{
    static const char records[] = "\5\0first\0\6\0second";
    const struct f11_layout layout = {
        .format = F11_VARIABLE, .flags = F11_IMPLIED_CONTROL, .record_size = 6};
    struct f11_fid fid = {0};

    make(volume, path, 0);
    assert_ok(files_find(volume, path, &fid));

    struct f11_file *const file = volume_file(volume, fid);

    assert_ok(f11_file_write(file, 0, records, sizeof records - 1, &layout));
    f11_file_put(file);
}

struct f11_device *files_sample(enum f11_level level, uint16_t cluster)
{
    struct f11_format format = memory_format(600U * cluster + 1, level, cluster);
    static const char *const twins[] = {"DATA.DIR/A.DAT", "DATA.DIR/B.DAT"};

    format.home.extension = 0;
    format.home.flags |= level == F11_ODS5 ? F11_VOLUME_HARD_LINKS : 0;

    struct f11_device *const device = memory_device_formatted(&format);
    struct f11_volume *const volume = volume_open(device);

    make(volume, "TOP.TXT", 1000);
    make(volume, "DATA.DIR", 0);
    make(volume, "DATA.DIR/MANY.DIR", 0);
    make(volume, twins[0], 0);
    make(volume, twins[1], 0);
    make_records(volume, "DATA.DIR/LINES.TXT");
    for (int i = 0; i < 3; i++)
        make(volume, "DATA.DIR/V.TXT", 100);
    for (int i = 0; i < 25; i++) {
        char path[80];

        snprintf(path, sizeof path, "DATA.DIR/MANY.DIR/A_NAME_THAT_TAKES_ROOM_%02d.TXT", i);
        make(volume, path, i % 5 ? 0 : 700);
    }
    for (int i = 0; i < 2 * 85; i++)
        assert_ok(files_act(volume, (struct action){APPEND, twins[i % 2], 512U * cluster, NULL}));
    if (level == F11_ODS5)
        assert_ok(files_act(volume, (struct action){LINK, "DATA.DIR/V.TXT", 0, "link.txt"}));
    assert_ok(f11_volume_close(volume));
    return device;
}
