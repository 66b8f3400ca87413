#include "common/ondisk/directory_record.h"

#include <string.h>

enum {
    END_MARK = 0xFFFF,

    VERSION_LIMIT_AT = 2,
    FLAGS_AT = 4,
    NAME_SIZE_AT = 5,
    NAME_AT = 6,
    VERSION_SIZE = 8,

    KIND_MASK = 0x07, /* 0 for a list of file IDs, the only kind ever used */
    ENCODING_SHIFT = 3,
    ENCODING_MASK = 0x38,
    SPECIAL = 0x40,
};

static size_t versions_at(size_t name_size)
{
    return NAME_AT + name_size + name_size % 2;
}

size_t f11_directory_record_span(const uint8_t *at)
{
    return 2 + (size_t)f11_get16(at);
}

bool f11_directory_block_check(const uint8_t block[F11_BLOCK_SIZE], size_t *used)
{
    /* Some writers fill the block to its end and leave out the mark. */
    for (*used = 0; *used < F11_BLOCK_SIZE && f11_get16(block + *used) != END_MARK;) {
        const uint8_t *const record = block + *used;
        const size_t span = f11_directory_record_span(record);

        if (span < NAME_AT || *used + span > F11_BLOCK_SIZE)
            return false;

        const size_t fixed = versions_at(record[NAME_SIZE_AT]);

        if (record[NAME_SIZE_AT] == 0 || record[FLAGS_AT] & KIND_MASK || span <= fixed ||
            (span - fixed) % VERSION_SIZE != 0)
            return false;
        *used += span;
    }
    return true;
}

void f11_directory_block_encode(const uint8_t *records, size_t used, uint8_t block[F11_BLOCK_SIZE])
{
    memset(block + used, 0, F11_BLOCK_SIZE - used);
    if (used > 0)
        memmove(block, records, used);
    if (used < F11_BLOCK_SIZE)
        f11_put16(block + used, END_MARK);
}

void f11_directory_record_name(const uint8_t *at, struct f11_name *name)
{
    name->encoding = (enum f11_encoding)((at[FLAGS_AT] & ENCODING_MASK) >> ENCODING_SHIFT);
    name->size = at[NAME_SIZE_AT];
    memcpy(name->bytes, at + NAME_AT, name->size);
}

void f11_directory_record_decode(const uint8_t *at, struct f11_directory_record *record)
{
    const uint8_t *const end = at + f11_directory_record_span(at);

    f11_directory_record_name(at, &record->name);
    record->version_limit = f11_get16(at + VERSION_LIMIT_AT);
    record->other_flags = at[FLAGS_AT] & (uint8_t) ~(ENCODING_MASK | SPECIAL);
    record->is_special = at[FLAGS_AT] & SPECIAL;
    record->count = 0;
    for (at += versions_at(record->name.size); at < end; at += VERSION_SIZE)
        record->versions[record->count++] =
            (struct f11_version){f11_get16(at), f11_fid_decode(at + 2)};
}

void f11_directory_record_set_limit(uint8_t *at, uint16_t limit)
{
    f11_put16(at + VERSION_LIMIT_AT, limit);
}

static size_t encode_part(const struct f11_directory_record *record, size_t first, size_t count,
                          uint8_t *at)
{
    const struct f11_name *const name = &record->name;
    size_t size = versions_at(name->size);

    at[size - 1] = 0;
    f11_put16(at + VERSION_LIMIT_AT, record->version_limit);
    at[FLAGS_AT] = (uint8_t)(record->other_flags | name->encoding << ENCODING_SHIFT |
                             (record->is_special ? SPECIAL : 0));
    at[NAME_SIZE_AT] = name->size;
    memcpy(at + NAME_AT, name->bytes, name->size);
    for (size_t i = first; i < first + count; i++, size += VERSION_SIZE) {
        f11_put16(at + size, record->versions[i].number);
        f11_fid_encode(record->versions[i].fid, at + size + 2);
    }
    f11_put16(at, (uint32_t)size - 2);
    return size;
}

/* New versions arrive at the front, so that is where the short record goes. */
size_t f11_directory_record_encode(const struct f11_directory_record *record, uint8_t *at)
{
    const size_t most = (F11_DIRECTORY_BLOCK_ROOM - versions_at(record->name.size)) / VERSION_SIZE;
    size_t size = 0;

    for (size_t first = 0; first < record->count;) {
        const size_t count = (record->count - first - 1) % most + 1;

        size += encode_part(record, first, count, at + size);
        first += count;
    }
    return size;
}
