#include "common/ondisk/header.h"

#include <string.h>

#include "common/ondisk/ident.h"

enum {
    LEVEL_VERSION_AT = 6,
    FID_AT = 8,
    NEXT_AT = 14,
    RECORD_TYPE_AT = 20,
    ALLOCATED_AT = 24,
    EOF_BLOCK_AT = 28,
    EOF_BYTE_AT = 32,
    FLAGS_AT = 52,
    BACK_LINK_AT = 66,
    BACK_LINK_END = 72,

    /* The fixed part ends where the ident area starts. */
    LEAST_FIXED_SIZE = 60,
    FIXED_SIZE = 80,
    EXTENSION_IDENT_SIZE = 20,
};

#define FIELD(at, member) F11_FIELD(at, struct f11_header, member)

static const struct f11_field fields[] = {
    FIELD(4, segment),
    FIELD(21, file.layout.flags),
    FIELD(22, file.layout.record_size),
    FIELD(34, file.layout.bucket_size),
    FIELD(35, file.layout.control_size),
    FIELD(36, file.layout.max_record_size),
    FIELD(38, file.extension),
    FIELD(40, file.layout.global_buffers),
    FIELD(42, file.layout.later_fields),
    FIELD(50, file.version_limit),
    FIELD(FLAGS_AT, file.flags),
    FIELD(56, file.record_protection),
    FIELD(60, file.owner.member),
    FIELD(62, file.owner.group),
    FIELD(64, file.protection.denied),
    FIELD(74, file.links),
    FIELD(76, file.highwater),
    {0},
};

/* Block counts have their high word first, as on the PDP-11. */
static uint32_t get_swapped(const uint8_t *at)
{
    return (uint32_t)f11_get16(at) << 16 | f11_get16(at + 2);
}

static void put_swapped(uint8_t *at, uint32_t value)
{
    f11_put16(at, value >> 16);
    f11_put16(at + 2, value);
}

static uint64_t get_eof(const uint8_t *block)
{
    const uint32_t eof_block = get_swapped(block + EOF_BLOCK_AT);

    /* Where RMS does not need an end of file it may keep none, and all blocks count. */
    if (eof_block == 0)
        return block[RECORD_TYPE_AT] >> 4 == F11_SEQUENTIAL
                   ? 0
                   : f11_bytes(get_swapped(block + ALLOCATED_AT));
    return f11_bytes(eof_block - 1) + f11_get16(block + EOF_BYTE_AT);
}

static void put_eof(uint8_t *block, uint64_t eof)
{
    put_swapped(block + EOF_BLOCK_AT, (uint32_t)(eof / F11_BLOCK_SIZE + 1));
    f11_put16(block + EOF_BYTE_AT, (uint32_t)(eof % F11_BLOCK_SIZE));
}

/* True of deleted headers too. */
static bool has_header_shape(const uint8_t *block)
{
    return (block[F11_LEVEL_AT] == F11_ODS2 || block[F11_LEVEL_AT] == F11_ODS5) &&
           2 * block[F11_IDENT_AREA] >= LEAST_FIXED_SIZE &&
           block[F11_IDENT_AREA] <= block[F11_MAP_AREA] &&
           block[F11_MAP_AREA] <= block[F11_ACL_AREA] &&
           block[F11_ACL_AREA] <= block[F11_RESERVED_AREA] &&
           block[F11_MAP_WORDS_AT] <= block[F11_ACL_AREA] - block[F11_MAP_AREA];
}

enum f11_slot f11_header_decode(const uint8_t block[F11_BLOCK_SIZE], struct f11_header *header)
{
    const struct f11_fid fid = f11_fid_decode(block + FID_AT);

    if (fid.number == 0)
        return F11_SLOT_FREE;
    if (!has_header_shape(block) || !f11_checksum_holds(block, F11_CHECKSUM_AT))
        return F11_SLOT_DAMAGED;

    header->file = (struct f11_attributes){
        .fid = fid,
        .layout.organization = (enum f11_organization)(block[RECORD_TYPE_AT] >> 4),
        .layout.format = (enum f11_record_format)(block[RECORD_TYPE_AT] & 0x0F),
        .allocated = get_swapped(block + ALLOCATED_AT),
        .eof = get_eof(block),
    };
    header->next = f11_fid_decode(block + NEXT_AT);
    memmove(header->block, block, F11_BLOCK_SIZE);

    const size_t fixed_size = f11_area_start(header, F11_IDENT_AREA);

    f11_fields_decode(fields, block, fixed_size, header);
    if (fixed_size >= BACK_LINK_END)
        header->file.back_link = f11_fid_decode(block + BACK_LINK_AT);
    f11_ident_decode(header);
    return F11_SLOT_IN_USE;
}

bool f11_header_salvage(const uint8_t block[F11_BLOCK_SIZE], uint32_t number,
                        struct f11_header *header)
{
    struct f11_fid fid = f11_fid_decode(block + FID_AT);
    uint8_t mended[F11_BLOCK_SIZE];

    if (fid.number == 0)
        fid.number = number;
    memcpy(mended, block, sizeof mended);
    f11_fid_encode(fid, mended + FID_AT);
    f11_checksum_set(mended, F11_CHECKSUM_AT);
    return fid.number == number && f11_header_decode(mended, header) == F11_SLOT_IN_USE;
}

void f11_header_encode(struct f11_header *header)
{
    const struct f11_attributes *const file = &header->file;
    const size_t fixed_size = f11_area_start(header, F11_IDENT_AREA);
    uint8_t *const block = header->block;

    f11_fields_encode(fields, header, block, fixed_size);
    f11_fid_encode(file->fid, block + FID_AT);
    f11_fid_encode(header->next, block + NEXT_AT);
    if (fixed_size >= BACK_LINK_END)
        f11_fid_encode(file->back_link, block + BACK_LINK_AT);
    block[RECORD_TYPE_AT] = (uint8_t)(file->layout.organization << 4 | file->layout.format);
    put_swapped(block + ALLOCATED_AT, file->allocated);
    if (get_eof(block) != file->eof) {
        put_eof(block, file->eof);
        f11_ident_void_length_hint(header);
    }
    f11_ident_encode(header);
    f11_checksum_set(block, F11_CHECKSUM_AT);
}

static void init(struct f11_header *header, enum f11_level level, const struct f11_attributes *file,
                 size_t ident_size)
{
    *header = (struct f11_header){.file = *file};
    header->block[F11_IDENT_AREA] = FIXED_SIZE / 2;
    header->block[F11_MAP_AREA] = (uint8_t)((FIXED_SIZE + ident_size) / 2);
    header->block[F11_ACL_AREA] = F11_CHECKSUM_AT / 2;
    header->block[F11_RESERVED_AREA] = F11_CHECKSUM_AT / 2;
    header->block[LEVEL_VERSION_AT] = 1;
    header->block[F11_LEVEL_AT] = (uint8_t)level;
    put_eof(header->block, 0);
}

void f11_header_init(struct f11_header *header, enum f11_level level,
                     const struct f11_attributes *file)
{
    init(header, level, file, F11_USUAL_IDENT_SIZE);
    f11_ident_void_length_hint(header);
}

void f11_header_init_extension(struct f11_header *header, const struct f11_header *primary,
                               struct f11_fid fid, uint16_t segment)
{
    const struct f11_attributes file = {
        .fid = fid,
        .back_link = primary->file.fid,
        .layout = primary->file.layout,
        .highwater = 1,
        .owner = primary->file.owner,
        .protection = primary->file.protection,
    };

    init(header, f11_header_level(primary), &file, EXTENSION_IDENT_SIZE);
    header->segment = segment;
}

void f11_header_delete(uint8_t block[F11_BLOCK_SIZE])
{
    f11_fid_encode((struct f11_fid){.sequence = f11_fid_decode(block + FID_AT).sequence},
                   block + FID_AT);
    f11_put32(block + FLAGS_AT, f11_get32(block + FLAGS_AT) | F11_FILE_MARKED_FOR_DELETE);
    f11_put16(block + F11_CHECKSUM_AT, 0);
}

uint16_t f11_header_next_sequence(const uint8_t block[F11_BLOCK_SIZE])
{
    const uint16_t last = has_header_shape(block) ? f11_fid_decode(block + FID_AT).sequence : 0;

    return last == UINT16_MAX ? 1 : (uint16_t)(last + 1);
}

enum f11_level f11_header_level(const struct f11_header *header)
{
    return (enum f11_level)header->block[F11_LEVEL_AT];
}

bool f11_header_has_highwater(const struct f11_header *header)
{
    return f11_area_start(header, F11_IDENT_AREA) >= FIXED_SIZE;
}
