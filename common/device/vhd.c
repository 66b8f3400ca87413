/* Microsoft's virtual hard disks. A dynamic one stores only the chunks that were written. */
#include "common/device/container.h"

#include <endian.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

#define UNALLOCATED UINT32_MAX

enum {
    FOOTER_HEADER_AT = 16,
    FOOTER_SIZE_AT = 48,
    FOOTER_TYPE_AT = 60,
    FOOTER_CHECKSUM_AT = 64,

    HEADER_SIZE = 1024,
    HEADER_TABLE_AT = 16,
    HEADER_ENTRIES_AT = 28,
    HEADER_CHUNK_SIZE_AT = 32,
    HEADER_CHECKSUM_AT = 36,

    MOST_CHUNK_SIZE = 256 * 1024 * 1024,
    MOST_CHUNKS = 16 * 1024 * 1024,
};

enum type {
    FIXED = 2,
    DYNAMIC = 3,
    DIFFERENCING = 4,
};

struct chunk {
    uint32_t sector; /* of its bitmap, which its data follows */
    bool is_marked;  /* its bitmap is known to call every sector written */
};

struct vhd {
    struct f11_container container;
    uint64_t size;
    uint64_t header_at;
    uint64_t table_at;
    uint32_t chunk_size;
    uint32_t bitmap_size;
    size_t count;
    uint8_t footer[F11_BLOCK_SIZE];

    pthread_mutex_t lock;
    uint64_t footer_at;
    struct chunk chunks[];
};

static uint64_t get_big64(const uint8_t *at)
{
    return (uint64_t)f11_get_big32(at) << 32 | f11_get_big32(at + 4);
}

static bool is_sound(const uint8_t *bytes, size_t size, const char *cookie, size_t checksum_at)
{
    uint32_t sum = 0;

    for (size_t i = 0; i < size; i++)
        sum += i - checksum_at < sizeof sum ? 0 : bytes[i];
    return memcmp(bytes, cookie, strlen(cookie)) == 0 && ~sum == f11_get_big32(bytes + checksum_at);
}

static bool is_footer(const uint8_t *block)
{
    return is_sound(block, F11_BLOCK_SIZE, "conectix", FOOTER_CHECKSUM_AT);
}

static bool overlap(uint64_t a, uint64_t a_size, uint64_t b, uint64_t b_size)
{
    return a < b + b_size && b < a + a_size;
}

static bool is_in_bounds(const struct vhd *vhd, uint32_t sector)
{
    const uint64_t at = f11_bytes(sector);
    const uint64_t span = (uint64_t)vhd->bitmap_size + vhd->chunk_size;

    return at > 0 && at + span <= vhd->footer_at &&
           !overlap(at, span, vhd->header_at, HEADER_SIZE) &&
           !overlap(at, span, vhd->table_at, sizeof sector * vhd->count);
}

/* Sectors that the bitmap does not mark hold zeros, so marking them all changes no data. */
static enum f11_status mark(struct vhd *vhd, uint64_t at)
{
    uint8_t ones[F11_BLOCK_SIZE];

    memset(ones, 0xFF, sizeof ones);
    for (uint32_t done = 0; done < vhd->bitmap_size; done += sizeof ones)
        F11_TRY(f11_device_write(vhd->container.medium, at + done, ones, sizeof ones));
    return F11_OK;
}

/* The footer moves first and the table is written last, so an interruption only wastes a chunk. */
static enum f11_status allocate(struct vhd *vhd, size_t index)
{
    struct f11_device *const medium = vhd->container.medium;
    const uint64_t sector = f11_blocks(vhd->footer_at);
    const uint64_t end = f11_bytes(sector) + vhd->bitmap_size + vhd->chunk_size;
    const uint32_t entry = htobe32((uint32_t)sector);

    if (sector >= UNALLOCATED)
        return F11_HOST_FULL;
    F11_TRY(f11_device_write(medium, end, vhd->footer, sizeof vhd->footer));
    vhd->footer_at = end;
    F11_TRY(f11_device_flush(medium));
    F11_TRY(mark(vhd, f11_bytes(sector)));
    F11_TRY(f11_device_write(medium, vhd->table_at + sizeof entry * index, &entry, sizeof entry));
    vhd->chunks[index] = (struct chunk){(uint32_t)sector, true};
    return F11_OK;
}

static enum f11_status prepare(struct vhd *vhd, size_t index, bool writes)
{
    struct chunk *const chunk = &vhd->chunks[index];

    if (chunk->sector == UNALLOCATED)
        return writes ? allocate(vhd, index) : F11_OK;
    if (!is_in_bounds(vhd, chunk->sector))
        return F11_IO_ERROR;
    if (writes && !chunk->is_marked) {
        F11_TRY(mark(vhd, f11_bytes(chunk->sector)));
        chunk->is_marked = true;
    }
    return F11_OK;
}

/* Where the bytes from OFFSET on are, or 0, and how many of the next *LENGTH follow them there. */
static enum f11_status locate(struct vhd *vhd, uint64_t offset, bool writes, uint64_t *at,
                              size_t *length)
{
    const size_t index = (size_t)(offset / vhd->chunk_size);

    pthread_mutex_lock(&vhd->lock);

    const enum f11_status status = prepare(vhd, index, writes);
    const uint32_t sector = vhd->chunks[index].sector;

    pthread_mutex_unlock(&vhd->lock);
    *at =
        sector == UNALLOCATED ? 0 : f11_bytes(sector) + vhd->bitmap_size + offset % vhd->chunk_size;
    *length = F11_MIN(*length, vhd->chunk_size - offset % vhd->chunk_size);
    return status;
}

static enum f11_status vhd_read(struct f11_device *device, uint64_t offset, void *data,
                                size_t length)
{
    struct vhd *const vhd = (struct vhd *)device;

    length = f11_container_clip(vhd->size, offset, data, length);
    for (size_t done = 0; done < length;) {
        size_t piece = length - done;
        uint64_t at;

        F11_TRY(locate(vhd, offset + done, false, &at, &piece));
        if (at == 0)
            memset((uint8_t *)data + done, 0, piece);
        else
            F11_TRY(f11_device_read(vhd->container.medium, at, (uint8_t *)data + done, piece));
        done += piece;
    }
    return F11_OK;
}

static enum f11_status vhd_write(struct f11_device *device, uint64_t offset, const void *data,
                                 size_t length)
{
    struct vhd *const vhd = (struct vhd *)device;

    if (offset + length > vhd->size)
        return F11_IO_ERROR;
    for (size_t done = 0; done < length;) {
        size_t piece = length - done;
        uint64_t at;

        F11_TRY(locate(vhd, offset + done, true, &at, &piece));
        F11_TRY(f11_device_write(vhd->container.medium, at, (const uint8_t *)data + done, piece));
        done += piece;
    }
    return F11_OK;
}

static uint64_t vhd_skip_hole(struct f11_device *device, uint64_t offset)
{
    struct vhd *const vhd = (struct vhd *)device;
    uint64_t index = offset / vhd->chunk_size;

    pthread_mutex_lock(&vhd->lock);
    while (index < vhd->count && vhd->chunks[index].sector == UNALLOCATED)
        index++;
    pthread_mutex_unlock(&vhd->lock);
    return index < vhd->count ? F11_MAX(offset, index * vhd->chunk_size) : UINT64_MAX;
}

static void vhd_uncache(struct f11_device *device, uint64_t offset, size_t length)
{
    struct vhd *const vhd = (struct vhd *)device;

    for (size_t done = 0; done < length && offset + done < vhd->size;) {
        size_t piece = length - done;
        uint64_t at;

        if (locate(vhd, offset + done, false, &at, &piece) == F11_OK && at != 0)
            f11_device_uncache(vhd->container.medium, at, piece);
        done += piece;
    }
}

static const struct f11_device_ops vhd_ops = {
    .read = vhd_read,
    .write = vhd_write,
    .flush = f11_container_flush,
    .close = f11_container_close,
    .skip_hole = vhd_skip_hole,
    .uncache = vhd_uncache,
};

static enum f11_status read_table(struct vhd *vhd)
{
    uint32_t entries[1024];

    for (size_t i = 0; i < vhd->count; i++) {
        if (i % F11_COUNT_OF(entries) == 0)
            F11_TRY(f11_device_read(vhd->container.medium, vhd->table_at + sizeof *entries * i,
                                    entries, sizeof entries));
        vhd->chunks[i] = (struct chunk){be32toh(entries[i % F11_COUNT_OF(entries)]), false};
        if (vhd->chunks[i].sector != UNALLOCATED && !is_in_bounds(vhd, vhd->chunks[i].sector)) {
            vhd->container.device.writable = false;
            vhd->container.device.write_lock = "the block table of its VHD is damaged";
        }
    }
    return F11_OK;
}

static bool read_header(const struct f11_probe *probe, const uint8_t *footer, struct vhd *vhd)
{
    uint8_t header[HEADER_SIZE];

    vhd->size = get_big64(footer + FOOTER_SIZE_AT);
    vhd->header_at = get_big64(footer + FOOTER_HEADER_AT);
    if (vhd->header_at >= probe->size ||
        f11_device_read(probe->device, vhd->header_at, header, sizeof header) != F11_OK ||
        !is_sound(header, sizeof header, "cxsparse", HEADER_CHECKSUM_AT))
        return false;
    vhd->table_at = get_big64(header + HEADER_TABLE_AT);
    vhd->chunk_size = f11_get_big32(header + HEADER_CHUNK_SIZE_AT);
    if (vhd->chunk_size == 0 || vhd->chunk_size % F11_BLOCK_SIZE ||
        vhd->chunk_size > MOST_CHUNK_SIZE)
        return false;

    const uint64_t count = f11_divide_up(vhd->size, vhd->chunk_size);

    vhd->count = (size_t)count;
    vhd->bitmap_size =
        (uint32_t)f11_round_up(f11_divide_up(vhd->chunk_size / F11_BLOCK_SIZE, 8), F11_BLOCK_SIZE);
    return count <= F11_MIN(f11_get_big32(header + HEADER_ENTRIES_AT), MOST_CHUNKS) &&
           vhd->table_at < vhd->footer_at &&
           vhd->table_at + sizeof(uint32_t) * count <= vhd->footer_at;
}

static enum f11_status open_dynamic(struct f11_probe *probe, struct f11_error *error)
{
    const bool is_whole = is_footer(probe->tail);
    struct vhd model = {.footer_at = probe->size - (is_whole ? F11_BLOCK_SIZE : 0),
                        .lock = PTHREAD_MUTEX_INITIALIZER};

    memcpy(model.footer, is_whole ? probe->tail : probe->head, sizeof model.footer);
    if (!read_header(probe, model.footer, &model))
        return F11_FAIL(error, F11_BAD_STRUCTURE, "it is a dynamic VHD whose header is damaged");

    struct vhd *const vhd = malloc(sizeof *vhd + model.count * sizeof *vhd->chunks);

    if (!vhd)
        return F11_FAIL(error, F11_NO_MEMORY, "cannot hold the block table of its VHD");
    *vhd = model;
    f11_container_enter(probe, &vhd->container, &vhd_ops, vhd->size);
    if (!is_whole) {
        probe->device->writable = false;
        probe->device->write_lock = "its VHD has lost its footer, and may have been cut short";
    }
    return read_table(vhd) == F11_OK
               ? F11_OK
               : F11_FAIL(error, F11_IO_ERROR, "cannot read the block table of its VHD");
}

enum f11_status f11_vhd_unwrap(struct f11_probe *probe, struct f11_error *error)
{
    const uint32_t type = is_footer(probe->head) ? f11_get_big32(probe->head + FOOTER_TYPE_AT) : 0;

    if (probe->size < F11_BLOCK_SIZE)
        return F11_OK;
    if (type == DYNAMIC)
        return open_dynamic(probe, error);
    if (type == DIFFERENCING)
        return F11_FAIL(error, F11_UNSUPPORTED,
                        "it is a differencing VHD; merge it with its parent first");

    /* A short image may end in a VHD that is a file on its volume; that one has another size. */
    const uint64_t size = probe->size - F11_BLOCK_SIZE;

    return is_footer(probe->tail) && f11_get_big32(probe->tail + FOOTER_TYPE_AT) == FIXED &&
                   get_big64(probe->tail + FOOTER_SIZE_AT) == size
               ? f11_slice(probe, 0, size, false, error)
               : F11_OK;
}
