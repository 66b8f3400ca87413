#include "tests/unit/recorder.h"

#include <stdlib.h>

#include "tests/unit/memory_device.h"
#include "tests/unit/unit.h"

static struct recorder *recorder_of(struct f11_device *device)
{
    return (struct recorder *)device;
}

static bool fails(struct recorder *recorder, bool is_write)
{
    const struct fault *const fault = &recorder->fault;
    const size_t number = recorder->operations++;
    const bool strikes =
        fault->status != F11_OK &&
        (number == fault->after || (is_write && fault->lasts && number > fault->after));

    recorder->failed_writes += strikes && is_write;
    return strikes;
}

static enum f11_status recorder_read(struct f11_device *device, uint64_t offset, void *data,
                                     size_t length)
{
    struct recorder *const recorder = recorder_of(device);

    return fails(recorder, false) ? F11_IO_ERROR
                                  : f11_device_read(recorder->medium, offset, data, length);
}

static void record(struct recorder *recorder, uint64_t offset, const void *data, size_t length)
{
    const uint64_t end = f11_blocks(offset + length);

    assert_ok(f11_device_write(recorder->medium, offset, data, length));
    for (uint64_t lbn = offset / F11_BLOCK_SIZE; lbn < end; lbn++) {
        struct recorded_block block = {.lbn = (uint32_t)lbn, .ends_write = lbn + 1 == end};

        assert_ok(f11_device_read(recorder->medium, f11_bytes(lbn), block.bytes, F11_BLOCK_SIZE));
        assert_ok(F11_ARRAY_PUSH(&recorder->log, block));
    }
}

static enum f11_status recorder_write(struct f11_device *device, uint64_t offset, const void *data,
                                      size_t length)
{
    struct recorder *const recorder = recorder_of(device);
    const bool failed = fails(recorder, true);

    if (!failed || (recorder->fault.is_partial && recorder->failed_writes == 1))
        record(recorder, offset, data, failed ? F11_MIN(length, F11_BLOCK_SIZE) : length);
    return failed ? recorder->fault.status : F11_OK;
}

static enum f11_status recorder_flush(struct f11_device *device)
{
    struct recorder *const recorder = recorder_of(device);

    if (fails(recorder, true))
        return recorder->fault.status;
    if (recorder->log.count > 0)
        recorder->log.items[recorder->log.count - 1].flush_follows = true;
    return F11_OK;
}

static void recorder_close(struct f11_device *device)
{
    free(recorder_of(device)->log.items);
}

struct f11_device *recorder_start(struct recorder *recorder, struct f11_device *medium)
{
    static const struct f11_device_ops ops = {.read = recorder_read,
                                              .write = recorder_write,
                                              .flush = recorder_flush,
                                              .close = recorder_close};

    *recorder = (struct recorder){
        .device = {.ops = &ops, .blocks = medium->blocks, .writable = true}, .medium = medium};
    return &recorder->device;
}

size_t recorder_durable(const struct recorder *recorder, size_t end)
{
    size_t durable = end > 0 ? end - 1 : 0;

    while (durable > 0 && !recorder->log.items[durable - 1].flush_follows)
        durable--;
    return durable;
}

static void put(struct f11_device *device, const struct recorded_block *block)
{
    assert_ok(f11_device_write(device, f11_bytes(block->lbn), block->bytes, F11_BLOCK_SIZE));
}

struct f11_device *recorder_replay(const struct recorder *recorder, struct f11_device *base,
                                   size_t end, uint64_t *seed)
{
    struct f11_device *const device = f11_overlay_device(f11_overlay_new(base));
    const size_t durable = seed ? recorder_durable(recorder, end) : end;
    const uint32_t doubtful = (uint32_t)(end - durable);

    for (size_t i = 0; i < durable; i++)
        put(device, &recorder->log.items[i]);
    if (doubtful == 0)
        return device;

    /* From few writes lost to few kept; and blocks may end up older than they once were. */
    const uint32_t kept_in_16 = 1 + unit_random(seed, 15);
    const bool reorders = unit_random(seed, 2);
    const size_t start = reorders ? unit_random(seed, doubtful) : 0;

    for (size_t i = 0; i < doubtful; i++)
        if (unit_random(seed, 16) < kept_in_16)
            put(device,
                &recorder->log.items[durable + (reorders ? (start + doubtful - i) % doubtful : i)]);
    return device;
}

struct f11_device *device_copy(struct f11_device *device)
{
    struct f11_device *const copy = memory_device_new(device->blocks);
    uint8_t block[F11_BLOCK_SIZE];

    for (uint64_t lbn = 0; lbn < device->blocks; lbn++) {
        assert_ok(f11_device_read(device, f11_bytes(lbn), block, sizeof block));
        assert_ok(f11_device_write(copy, f11_bytes(lbn), block, sizeof block));
    }
    return copy;
}
