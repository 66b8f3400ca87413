/* The storage control block: the first of BITMAP.SYS, which gives the volume's size and state. */
#ifndef F11_ONDISK_CONTROL_BLOCK_H
#define F11_ONDISK_CONTROL_BLOCK_H

#include "common/ondisk/bytes.h"

struct f11_geometry {
    uint32_t sectors_per_block;
    uint32_t sectors; /* on a track */
    uint32_t tracks;  /* in a cylinder */
    uint32_t cylinders;
};

/* What a writer that stops without dismounting may leave wrong. */
enum f11_control_flag {
    F11_STORAGE_BITMAP_IN_FLUX = 0x02,
    F11_INDEX_BITMAP_IN_FLUX = 0x04,
};

struct f11_control_block {
    uint8_t level;
    uint8_t level_version;
    uint16_t cluster;
    uint32_t blocks;
    struct f11_geometry geometry;
    uint32_t status;         /* enum f11_control_flag, of the present writers */
    uint32_t pending_status; /* of earlier writers, if their rebuild was put off */
    uint16_t writers;
};

bool f11_control_block_decode(const uint8_t block[F11_BLOCK_SIZE],
                              struct f11_control_block *control);

/* Writes CONTROL over BLOCK, whose other bytes stay. */
void f11_control_block_encode(const struct f11_control_block *control,
                              uint8_t block[F11_BLOCK_SIZE]);

/* Whether the last writer failed to dismount, and no rebuild has followed. */
bool f11_control_block_is_dirty(const struct f11_control_block *control);

#endif
