#include "common/ondisk/control_block.h"

#include "common/ondisk/ods1.h"

#define FIELD(at, member) F11_FIELD(at, struct f11_control_block, member)

static const struct f11_field fields[] = {
    FIELD(0, level_version),
    FIELD(1, level),
    FIELD(2, cluster),
    FIELD(4, blocks),
    FIELD(8, geometry.sectors_per_block),
    FIELD(12, geometry.sectors),
    FIELD(16, geometry.tracks),
    FIELD(20, geometry.cylinders),
    FIELD(24, status),
    FIELD(28, pending_status),
    FIELD(32, writers),
    {0},
};

bool f11_control_block_decode(const uint8_t block[F11_BLOCK_SIZE],
                              struct f11_control_block *control)
{
    /* The first VMS left the checksum zero. */
    const bool summed =
        f11_checksum_holds(block, F11_CHECKSUM_AT) || f11_get16(block + F11_CHECKSUM_AT) == 0;

    *control = (struct f11_control_block){0};
    f11_fields_decode(fields, block, F11_BLOCK_SIZE, control);
    return summed && control->level != F11_ODS1 && control->cluster != 0 && control->blocks != 0;
}

void f11_control_block_encode(const struct f11_control_block *control,
                              uint8_t block[F11_BLOCK_SIZE])
{
    if (control->level == F11_ODS1) {
        f11_ods1_control_encode(control, block);
        return;
    }
    f11_fields_encode(fields, control, block, F11_BLOCK_SIZE);
    f11_checksum_set(block, F11_CHECKSUM_AT);
}

bool f11_control_block_is_dirty(const struct f11_control_block *control)
{
    return control->writers != 0 ||
           control->pending_status & (F11_STORAGE_BITMAP_IN_FLUX | F11_INDEX_BITMAP_IN_FLUX);
}
