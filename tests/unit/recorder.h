/* A device that notes every write and flush on its way to another, and fails when told to. */
#ifndef F11_TESTS_RECORDER_H
#define F11_TESTS_RECORDER_H

#include "common/base/array.h"
#include "common/check/overlay.h"

/* One block, as a write left it. */
struct recorded_block {
    uint32_t lbn;
    bool ends_write;
    bool flush_follows;
    uint8_t bytes[F11_BLOCK_SIZE];
};

struct fault {
    enum f11_status status; /* F11_OK for none */
    size_t after;           /* this many transfers and flushes */
    bool lasts;             /* all later writes fail too */
    bool is_partial;        /* the write's first block gets through */
};

struct recorder {
    struct f11_device device;
    struct f11_device *medium;
    F11_ARRAY(struct recorded_block) log;
    struct fault fault;
    size_t operations;
    size_t failed_writes; /* and flushes */
};

/* Closing the device frees the log, and leaves MEDIUM open. */
struct f11_device *recorder_start(struct recorder *recorder, struct f11_device *medium);

/* How many blocks were flushed before block END was written. */
size_t recorder_durable(const struct recorder *recorder, size_t end);

/*
 * BASE, with the first END blocks of the log. Given a SEED, the power fails there instead: of the
 * blocks since the last flush, a random subset is written in a random order. The caller closes it.
 */
struct f11_device *recorder_replay(const struct recorder *recorder, struct f11_device *base,
                                   size_t end, uint64_t *seed);

/* A device in memory with the same contents. */
struct f11_device *device_copy(struct f11_device *device);

#endif
