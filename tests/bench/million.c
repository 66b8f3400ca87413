/* Fills an empty volume with a thousand one-block files in each of many directories. */
#include <stdio.h>
#include <stdlib.h>

#include "common/device/raw.h"
#include "common/volume/names.h"

enum {
    FILES_PER_DIRECTORY = 1000
};

static enum f11_status fill(struct f11_volume *volume, struct f11_file *root, unsigned long number)
{
    struct f11_place place = {.directory = root};
    struct f11_entry entry;
    char name[64];

    snprintf(name, sizeof name, "DIRECTORY_%05lu.DIR", number);
    place.name = f11_name_from_ascii(name);
    F11_TRY(f11_create(&place, &(struct f11_new_file){.is_directory = true}, &entry));
    F11_TRY(f11_file_get(volume, entry.fid, &place.directory));
    for (int i = 0; i < FILES_PER_DIRECTORY; i++) {
        snprintf(name, sizeof name, "SOURCE_FILE_%04d.TXT", i);
        place.name = f11_name_from_ascii(name);
        F11_TRY(
            f11_create(&place, &(struct f11_new_file){.contents = "text\n", .size = 5}, &entry));
    }
    f11_file_put(place.directory);
    return F11_OK;
}

static enum f11_status populate(struct f11_device *device, unsigned long directories)
{
    struct f11_volume *volume;
    struct f11_file *root;

    F11_TRY(
        f11_volume_open(device, &(struct f11_volume_options){0}, &volume, &(struct f11_error){0}));
    F11_TRY(f11_file_get(volume, f11_reserved_fid(F11_ROOT_DIRECTORY), &root));
    for (unsigned long i = 0; i < directories; i++)
        F11_TRY(fill(volume, root, i));
    return f11_volume_close(volume);
}

int main(int argc, char **argv)
{
    struct f11_device *device;
    struct f11_error error;

    if (argc != 3 || f11_raw_open(argv[1], F11_OPEN_WRITE, &device, &error) != F11_OK) {
        fprintf(stderr, "%s\n", argc == 3 ? error.text : "Usage: million IMAGE DIRECTORIES");
        return EXIT_FAILURE;
    }

    const enum f11_status status = populate(device, strtoul(argv[2], NULL, 10));

    f11_device_close(device);
    if (status != F11_OK)
        fprintf(stderr, "%s\n", f11_status_message(status));
    return status == F11_OK ? EXIT_SUCCESS : EXIT_FAILURE;
}
