#include "tests/unit/memory_device.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

#include "tests/unit/unit.h"

struct memory {
    struct f11_device device;
    uint8_t *bytes;
};

static uint8_t *bytes_of(struct f11_device *device)
{
    return ((struct memory *)device)->bytes;
}

static enum f11_status memory_read(struct f11_device *device, uint64_t offset, void *data,
                                   size_t length)
{
    const uint64_t size = f11_bytes(device->blocks);
    const size_t present = offset < size ? (size_t)F11_MIN(length, size - offset) : 0;

    if (present > 0)
        memcpy(data, bytes_of(device) + offset, present);
    memset((uint8_t *)data + present, 0, length - present);
    return F11_OK;
}

static enum f11_status memory_write(struct f11_device *device, uint64_t offset, const void *data,
                                    size_t length)
{
    if (offset + length > f11_bytes(device->blocks))
        return F11_IO_ERROR;
    memcpy(bytes_of(device) + offset, data, length);
    return F11_OK;
}

static enum f11_status memory_flush(struct f11_device *device)
{
    (void)device;
    return F11_OK;
}

static void memory_close(struct f11_device *device)
{
    munmap(bytes_of(device), f11_bytes(device->blocks));
    free(device);
}

struct f11_device *memory_device_new(uint64_t blocks)
{
    static const struct f11_device_ops ops = {
        .read = memory_read, .write = memory_write, .flush = memory_flush, .close = memory_close};
    struct memory *const memory = malloc(sizeof *memory);
    void *const bytes = mmap(NULL, f11_bytes(blocks), PROT_READ | PROT_WRITE,
                             MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);

    if (!memory || bytes == MAP_FAILED)
        abort();
    *memory = (struct memory){{.ops = &ops, .blocks = blocks, .writable = true}, bytes};
    return &memory->device;
}

struct f11_format memory_format(uint32_t blocks, enum f11_level level, uint16_t cluster)
{
    struct f11_format format;

    f11_format_init(&format, blocks, level);
    format.home.cluster = cluster;
    format.home.max_files = f11_format_default_files(blocks, cluster);
    format.home.owner = F11_UIC_SYSTEM;
    format.home.created = f11_time_now();
    memcpy(format.home.label, "TEST", sizeof "TEST");
    return format;
}

struct f11_device *memory_device_formatted(const struct f11_format *format)
{
    struct f11_device *const device = memory_device_new(format->blocks);
    struct f11_error error;
    struct f11_plan plan;

    assert_ok(f11_plan_make(format, &plan, &error));
    assert_ok(f11_plan_write(&plan, device, (struct f11_progress){0}));
    f11_plan_free(&plan);
    return device;
}

struct f11_volume *volume_open(struct f11_device *device)
{
    struct f11_volume *volume = NULL;
    struct f11_error error;

    assert_ok(f11_volume_open(device, &(struct f11_volume_options){0}, &volume, &error));
    return volume;
}

struct f11_file *volume_file(struct f11_volume *volume, struct f11_fid fid)
{
    struct f11_file *file = NULL;

    assert_ok(f11_file_get(volume, fid, &file));
    return file;
}

struct f11_file *volume_root(struct f11_volume *volume)
{
    return volume_file(volume, f11_reserved_fid(F11_ROOT_DIRECTORY));
}

struct f11_volume_usage volume_usage(struct f11_volume *volume)
{
    struct f11_volume_usage usage = {0};

    assert_ok(f11_volume_usage(volume, &usage));
    return usage;
}
