/* Dumps of a medium's physical sectors: whole CD frames, and diskettes with their interleave. */
#include "common/device/container.h"

#include <stdlib.h>
#include <string.h>

#include "common/device/foreign.h"

#define NOWHERE UINT64_MAX

enum {
    CD_FRAME_SIZE = 2352,
    CD_DATA_SIZE = 2048,
    CD_MODE_AT = 15,
    CD_MODE_1_DATA_AT = 16,
    CD_MODE_2_DATA_AT = 24,

    HOME_SIGNATURE_AT = 496,
};

/* Logical sectors start on track 1 and take every second physical one. */
struct diskette {
    uint32_t sector_size;
    uint32_t sectors;
    uint32_t tracks;
    uint32_t skew;
    bool uses_track_0; /* as its last */
};

static const struct diskette diskettes[] = {
    {128, 26, 77, 6, false}, /* RX01 */
    {256, 26, 77, 6, false}, /* RX02 */
    {512, 10, 80, 2, true},  /* RX50 */
};

struct dump {
    struct f11_container container;
    uint32_t sector_size;
    uint64_t size;
    const struct diskette *diskette; /* NULL for a CD */
    bool has_track_0;
    uint32_t data_at; /* in a CD's frame */
};

static uint64_t locate(const struct dump *dump, uint64_t sector)
{
    const struct diskette *const diskette = dump->diskette;

    if (!diskette)
        return sector * CD_FRAME_SIZE + dump->data_at;

    const uint64_t track = (sector / diskette->sectors + 1) % diskette->tracks;
    const uint64_t step = 2 * (sector % diskette->sectors);
    const uint64_t place =
        (step + step / diskette->sectors + sector / diskette->sectors * diskette->skew) %
        diskette->sectors;

    if (track == 0 && !dump->has_track_0)
        return NOWHERE;
    return ((track - !dump->has_track_0) * diskette->sectors + place) * diskette->sector_size;
}

/* Where the bytes from OFFSET on are, and how many of the next *LENGTH follow them there. */
static uint64_t next_piece(const struct dump *dump, uint64_t offset, size_t *length)
{
    const uint64_t at = offset < dump->size ? locate(dump, offset / dump->sector_size) : NOWHERE;

    *length = F11_MIN(*length, dump->sector_size - offset % dump->sector_size);
    return at == NOWHERE ? at : at + offset % dump->sector_size;
}

static enum f11_status dump_read(struct f11_device *device, uint64_t offset, void *data,
                                 size_t length)
{
    const struct dump *const dump = (const struct dump *)device;

    for (size_t done = 0; done < length;) {
        size_t piece = length - done;
        const uint64_t at = next_piece(dump, offset + done, &piece);

        if (at == NOWHERE)
            memset((uint8_t *)data + done, 0, piece);
        else
            F11_TRY(f11_device_read(dump->container.medium, at, (uint8_t *)data + done, piece));
        done += piece;
    }
    return F11_OK;
}

static enum f11_status dump_write(struct f11_device *device, uint64_t offset, const void *data,
                                  size_t length)
{
    const struct dump *const dump = (const struct dump *)device;

    for (size_t done = 0; done < length;) {
        size_t piece = length - done;
        const uint64_t at = next_piece(dump, offset + done, &piece);

        if (at == NOWHERE)
            return F11_IO_ERROR;
        F11_TRY(f11_device_write(dump->container.medium, at, (const uint8_t *)data + done, piece));
        done += piece;
    }
    return F11_OK;
}

static void dump_uncache(struct f11_device *device, uint64_t offset, size_t length)
{
    struct f11_device *const medium = ((struct f11_container *)device)->medium;

    (void)offset;
    (void)length;
    f11_device_uncache(medium, 0, (size_t)f11_bytes(medium->blocks + 1));
}

static const struct f11_device_ops dump_ops = {
    .read = dump_read,
    .write = dump_write,
    .flush = f11_container_flush,
    .close = f11_container_close,
    .uncache = dump_uncache,
};

static enum f11_status enter(struct f11_probe *probe, const struct dump *model,
                             const char *write_lock, struct f11_error *error)
{
    struct dump *const dump = malloc(sizeof *dump);

    if (!dump)
        return F11_FAIL(error, F11_NO_MEMORY, "cannot open it");
    *dump = *model;
    f11_container_enter(probe, &dump->container, &dump_ops, dump->size);
    if (write_lock) {
        probe->device->writable = false;
        probe->device->write_lock = write_lock;
    }
    return F11_OK;
}

enum f11_status f11_cd_unwrap(struct f11_probe *probe, struct f11_error *error)
{
    static const uint8_t sync[] = {0, 255, 255, 255, 255, 255, 255, 255, 255, 255, 255, 0};
    const uint8_t mode = probe->head[CD_MODE_AT];
    const struct dump dump = {.sector_size = CD_DATA_SIZE,
                              .size = probe->size / CD_FRAME_SIZE * CD_DATA_SIZE,
                              .data_at = mode == 1 ? CD_MODE_1_DATA_AT : CD_MODE_2_DATA_AT};

    if (memcmp(probe->head, sync, sizeof sync) != 0 || (mode != 1 && mode != 2))
        return F11_OK;
    return enter(probe, &dump,
                 "it is a CD dump with 2352-byte sectors, whose error codes a write would spoil",
                 error);
}

/* The LBN of the first home block that is where it says it is, or NOWHERE. */
static uint64_t first_home(struct f11_device *device, uint64_t size)
{
    for (uint64_t lbn = 1; lbn < size / F11_BLOCK_SIZE; lbn++) {
        uint8_t block[F11_BLOCK_SIZE];
        const char *const signature = (const char *)block + HOME_SIGNATURE_AT;

        if (f11_device_read(device, f11_bytes(lbn), block, sizeof block) != F11_OK)
            continue;
        if (strncmp(signature, "DECFILE11A", strlen("DECFILE11A")) == 0 && lbn == 1)
            return lbn;
        if (strncmp(signature, "DECFILE11B", strlen("DECFILE11B")) == 0 &&
            (uint64_t)(block[0] | block[1] << 8) == lbn)
            return lbn;
    }
    return NOWHERE;
}

/* Only its size says that an image may be a diskette; the home block says in which order. */
static enum f11_status try_diskette(struct f11_probe *probe, const struct diskette *diskette,
                                    bool has_track_0, struct f11_error *error)
{
    const uint64_t track = (uint64_t)diskette->sectors * diskette->sector_size;
    struct dump dump = {.container = {.device.ops = &dump_ops, .medium = probe->device},
                        .sector_size = diskette->sector_size,
                        .size = track * (diskette->tracks - !diskette->uses_track_0),
                        .diskette = diskette,
                        .has_track_0 = has_track_0};
    const uint64_t logical = first_home(probe->device, probe->size);
    const uint64_t physical = first_home(&dump.container.device, dump.size);

    /* A blank image with room for a track that holds no blocks is meant to be physical. */
    if (physical >= logical &&
        (logical != NOWHERE || probe->size <= dump.size || f11_foreign_identify(probe->device)))
        return F11_OK;
    return enter(probe, &dump,
                 probe->size < dump.size
                     ? "it is an RX50 dump without track 0, which holds the last ten blocks"
                     : NULL,
                 error);
}

enum f11_status f11_diskette_unwrap(struct f11_probe *probe, struct f11_error *error)
{
    for (size_t i = 0; i < F11_COUNT_OF(diskettes); i++) {
        const uint64_t track = (uint64_t)diskettes[i].sectors * diskettes[i].sector_size;
        const uint64_t whole = track * diskettes[i].tracks;

        if (probe->size == whole || probe->size == whole - track)
            return try_diskette(probe, &diskettes[i], probe->size == whole, error);
    }
    return F11_OK;
}
