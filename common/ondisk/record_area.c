#include "common/ondisk/record_area.h"

enum {
    TYPE_AT = 0,
    ALLOCATED_AT = 4,
    EOF_BLOCK_AT = 8,
    EOF_BYTE_AT = 12,
};

#define FIELD(at, member) F11_FIELD(at, struct f11_attributes, member)

static const struct f11_field fields[] = {
    FIELD(1, layout.flags),
    FIELD(2, layout.record_size),
    FIELD(14, layout.bucket_size),
    FIELD(15, layout.control_size),
    FIELD(16, layout.max_record_size),
    FIELD(18, extension),
    FIELD(20, layout.global_buffers),
    FIELD(22, layout.later_fields),
    FIELD(30, version_limit),
    {0},
};

static uint64_t get_eof(const uint8_t *area)
{
    const uint32_t eof_block = f11_get_swapped(area + EOF_BLOCK_AT);

    /* Where RMS does not need an end of file it may keep none, and all blocks count. */
    if (eof_block == 0)
        return area[TYPE_AT] >> 4 == F11_SEQUENTIAL
                   ? 0
                   : f11_bytes(f11_get_swapped(area + ALLOCATED_AT));
    return f11_bytes(eof_block - 1) + f11_get16(area + EOF_BYTE_AT);
}

void f11_record_area_set_eof(uint8_t *area, uint64_t eof)
{
    f11_put_swapped(area + EOF_BLOCK_AT, (uint32_t)(eof / F11_BLOCK_SIZE + 1));
    f11_put16(area + EOF_BYTE_AT, (uint32_t)(eof % F11_BLOCK_SIZE));
}

void f11_record_area_decode(const uint8_t *area, struct f11_attributes *file)
{
    f11_fields_decode(fields, area, F11_RECORD_AREA_SIZE, file);
    file->layout.organization = (enum f11_organization)(area[TYPE_AT] >> 4);
    file->layout.format = (enum f11_record_format)(area[TYPE_AT] & 0x0F);
    file->allocated = f11_get_swapped(area + ALLOCATED_AT);
    file->eof = get_eof(area);
}

bool f11_record_area_encode(const struct f11_attributes *file, uint8_t *area)
{
    f11_fields_encode(fields, file, area, F11_RECORD_AREA_SIZE);
    area[TYPE_AT] = (uint8_t)(file->layout.organization << 4 | file->layout.format);
    f11_put_swapped(area + ALLOCATED_AT, file->allocated);

    const bool moves = get_eof(area) != file->eof;

    if (moves)
        f11_record_area_set_eof(area, file->eof);
    return moves;
}
