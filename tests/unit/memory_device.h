/* A device in memory, which takes room only where it is written, and volumes on one. */
#ifndef F11_TESTS_MEMORY_DEVICE_H
#define F11_TESTS_MEMORY_DEVICE_H

#include "common/format/format.h"
#include "common/volume/names.h"

struct f11_device *memory_device_new(uint64_t blocks);

/* A format with INITIALIZE's defaults but for CLUSTER, to adjust and pass to the next call. */
struct f11_format memory_format(uint32_t blocks, enum f11_level level, uint16_t cluster);
struct f11_device *memory_device_formatted(const struct f11_format *format);

/* These end the test if they fail. */
struct f11_volume *volume_open(struct f11_device *device);
struct f11_file *volume_file(struct f11_volume *volume, struct f11_fid fid);
struct f11_file *volume_root(struct f11_volume *volume);
struct f11_volume_usage volume_usage(struct f11_volume *volume);

#endif
