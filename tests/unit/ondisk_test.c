/* The codecs, against bytes worked out from the specification. */
#include <string.h>

#include "common/ondisk/acl.h"
#include "common/ondisk/directory_record.h"
#include "common/ondisk/map.h"
#include "common/ondisk/upcase.h"
#include "tests/unit/unit.h"

static struct f11_header new_header(enum f11_level level)
{
    struct f11_header header;

    f11_header_init(&header, level, &(struct f11_attributes){.fid = {0x012345, 7, 0}});
    return header;
}

static uint8_t *map_of(struct f11_header *header)
{
    return header->block + f11_area_start(header, F11_MAP_AREA);
}

static const struct {
    struct f11_extent extent;
    size_t size;
    uint8_t bytes[8];
} pointers[] = {
    {{0x3F1234, 256}, 4, {0xFF, 0x7F, 0x34, 0x12}},
    {{0x400000, 1}, 6, {0x00, 0x80, 0x00, 0x00, 0x40, 0x00}},
    {{5, 16384}, 6, {0xFF, 0xBF, 0x05, 0x00, 0x00, 0x00}},
    {{0x89ABCDEF, 0x12345 + 1}, 8, {0x01, 0xC0, 0x45, 0x23, 0xEF, 0xCD, 0xAB, 0x89}},
};

START_TEST(a_pointer_takes_the_shortest_format)
{
    struct f11_header header = new_header(F11_ODS2);
    struct f11_map_walk walk = {.header = &header};
    struct f11_extent extent;

    ck_assert(f11_map_append(&header, pointers[_i].extent));
    ck_assert_uint_eq(f11_map_words_free(&header), 155 - pointers[_i].size / 2);
    ck_assert_mem_eq(map_of(&header), pointers[_i].bytes, pointers[_i].size);
    ck_assert(f11_map_next(&walk, &extent));
    ck_assert_mem_eq(&extent, &pointers[_i].extent, sizeof extent);
    ck_assert(!f11_map_next(&walk, &extent) && !walk.damaged);
}

START_TEST(placement_words_are_passed_over_and_kept)
{
    static const uint8_t placed[] = {0x01, 0x10, 0x09, 0x40, 100, 0};
    struct f11_header header = new_header(F11_ODS2);
    struct f11_map_walk walk = {.header = &header};
    struct f11_extent extent;

    memcpy(map_of(&header), placed, sizeof placed);
    header.block[F11_MAP_WORDS_AT] = 3;
    ck_assert(f11_map_extend(&header, (struct f11_extent){110, 1000}));
    ck_assert_mem_eq(map_of(&header), placed, 2);
    ck_assert(f11_map_next(&walk, &extent) && extent.lbn == 100 && extent.count == 1010);

    header.block[F11_MAP_WORDS_AT]--;
    walk = (struct f11_map_walk){.header = &header};
    ck_assert(!f11_map_next(&walk, &extent) && walk.damaged);
}

START_TEST(what_is_not_understood_survives)
{
    struct f11_header header = new_header(F11_ODS2);
    uint8_t block[F11_BLOCK_SIZE];

    f11_header_encode(&header);
    memcpy(block, header.block, sizeof block);
    block[59] = 0xAA; /* access modes */
    block[72] = 0x55; /* journaling */
    block[F11_ACL_AREA] = block[F11_RESERVED_AREA] = 250;
    block[505] = 0x77;
    f11_put16(block + 32, F11_BLOCK_SIZE); /* the other way to end a file with a block */
    f11_checksum_set(block, F11_CHECKSUM_AT);

    ck_assert_int_eq(f11_header_decode(block, &header), F11_SLOT_IN_USE);
    ck_assert(header.file.fid.number == 0x012345 && header.file.eof == F11_BLOCK_SIZE);
    f11_header_encode(&header);
    ck_assert_mem_eq(header.block, block, sizeof block);
}

START_TEST(a_slot_remembers_its_sequence_number)
{
    struct f11_header header = new_header(F11_ODS5);

    f11_header_encode(&header);
    header.block[300] ^= 1;
    ck_assert_int_eq(f11_header_decode(header.block, &header), F11_SLOT_DAMAGED);
    f11_header_delete(header.block);
    ck_assert_int_eq(f11_header_decode(header.block, &header), F11_SLOT_FREE);
    ck_assert_uint_eq(f11_header_next_sequence(header.block), 8);
}

START_TEST(a_long_name_moves_the_map)
{
    struct f11_header header = new_header(F11_ODS2);
    uint16_t characters[F11_ODS5_NAME_SIZE / 2];
    struct f11_name name;
    struct f11_name stored;
    struct f11_extent extent;
    uint16_t version;

    for (size_t i = 0; i < F11_COUNT_OF(characters); i++)
        characters[i] = i == 100 ? '.' : 0x4E2D;
    assert_ok(f11_name_make(characters, F11_COUNT_OF(characters), &name));
    f11_map_append(&header, (struct f11_extent){9, 3});
    ck_assert(f11_header_set_name(&header, &name, F11_MAX_VERSION));
    ck_assert_int_eq(f11_header_level(&header), F11_ODS5);
    ck_assert_uint_eq(f11_area_size(&header, F11_IDENT_AREA), 324);
    ck_assert(f11_header_name(&header, &stored, &version));
    ck_assert(f11_name_equal(&stored, &name) && version == F11_MAX_VERSION);
    ck_assert(f11_map_next(&(struct f11_map_walk){.header = &header}, &extent) && extent.lbn == 9);
}

START_TEST(names_sort_as_one_string_in_capitals)
{
    const struct f11_name dollar = f11_name_from_ascii("A$B.X");
    const struct f11_name plain = f11_name_from_ascii("a.x");
    const struct f11_name underscore = f11_name_from_ascii("_.X");

    ck_assert_int_lt(f11_name_compare(&dollar, &plain), 0);
    ck_assert_int_lt(f11_name_compare(&plain, &underscore), 0);
    ck_assert_uint_eq(f11_upcase(0xFF), 0x178);
    ck_assert_uint_eq(f11_upcase(0x101), 0x100);
    ck_assert_uint_eq(f11_upcase(0x100), 0x100);
    ck_assert_uint_eq(f11_upcase(0xDF), 0xDF);
}

START_TEST(too_many_versions_make_two_records)
{
    struct f11_directory_record record = {.name = f11_name_from_ascii("A.B"), .count = 63};
    uint8_t bytes[2 * F11_BLOCK_SIZE];

    ck_assert_uint_eq(f11_directory_record_encode(&record, bytes), 2 * 10 + 63 * 8);
    ck_assert_uint_eq(f11_directory_record_span(bytes), 10 + 8);
}

static const uint8_t bad_records[][16] = {
    {0},                                            /* no length */
    {0x00, 0x02, 1, 0, 0, 2, 'A', '.'},             /* past the block */
    {6, 0, 1, 0, 0, 2, 'A', '.', 255, 255},         /* no version */
    {12, 0, 1, 0, 0, 2, 'A', '.', [14] = 255, 255}, /* part of one */
};

START_TEST(a_bad_directory_block_is_refused)
{
    uint8_t block[F11_BLOCK_SIZE] = {0};
    size_t used;

    memcpy(block, bad_records[_i], sizeof bad_records[_i]);
    ck_assert(!f11_directory_block_check(block, &used));
}

void unit_add_tests(TCase *tests)
{
    unit_add_table_test(tests, a_pointer_takes_the_shortest_format, pointers);
    tcase_add_test(tests, placement_words_are_passed_over_and_kept);
    tcase_add_test(tests, what_is_not_understood_survives);
    tcase_add_test(tests, a_slot_remembers_its_sequence_number);
    tcase_add_test(tests, a_long_name_moves_the_map);
    tcase_add_test(tests, names_sort_as_one_string_in_capitals);
    tcase_add_test(tests, too_many_versions_make_two_records);
    unit_add_table_test(tests, a_bad_directory_block_is_refused, bad_records);
}
