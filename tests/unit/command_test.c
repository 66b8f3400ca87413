#include <string.h>

#include "common/command/gnu_options.h"
#include "common/command/value.h"
#include "tests/unit/unit.h"

static const struct f11_qualifier rows[] = {
    {.name = "CLUSTER_SIZE", .value = "BLOCKS", .letter = 'c'},
    {.name = "HIGHWATER", .flags = F11_NEGATABLE},
    {.name = "DATA_CHECK", .value = "WHAT", .flags = F11_VALUE_OPTIONAL},
};
static const struct f11_qualifier_table table = {rows, F11_COUNT_OF(rows)};

START_TEST(options_and_operands_mix)
{
    char *argv[] = {"mkfs", "a", "-c", "4", "--no-highwater", "--data-check", "b", "--", "-c"};
    struct f11_setting settings[F11_COUNT_OF(rows)];
    struct f11_error error;
    size_t operands;

    assert_ok(f11_gnu_parse(table, F11_COUNT_OF(argv), argv, settings, &operands, &error));
    ck_assert_str_eq(settings[0].value, "4");
    ck_assert_int_eq(settings[1].presence, F11_NEGATED);
    ck_assert(settings[2].presence == F11_PRESENT && !settings[2].value);
    ck_assert_uint_eq(operands, 3);
    ck_assert_str_eq(argv[2], "b");
    ck_assert_str_eq(argv[3], "-c");
}

static const struct {
    char *word;
    const char *message;
} mistakes[] = {
    {"--cluster-size", "--cluster-size needs a value"},
    {"--highwater=1", "--highwater takes no value"},
    {"--no-data-check", "unrecognized qualifier: --no-data-check"},
    {"-x", "unrecognized qualifier: -x"},
};

START_TEST(a_mistake_is_named)
{
    char *argv[] = {"mkfs", mistakes[_i].word};
    struct f11_setting settings[F11_COUNT_OF(rows)];
    struct f11_error error;
    size_t operands;

    ck_assert_int_ne(f11_gnu_parse(table, 2, argv, settings, &operands, &error), F11_OK);
    ck_assert_ptr_nonnull(strstr(error.text, mistakes[_i].message));
}

START_TEST(numbers_have_a_radix_and_a_range)
{
    struct f11_error error;
    uint64_t number;

    assert_ok(f11_value_number("/N", "%x1F", 0, 31, &number, &error));
    ck_assert_uint_eq(number, 31);
    assert_status(f11_value_number("/N", "-1", 0, UINT64_MAX, &number, &error), F11_BAD_VALUE);
    assert_status(f11_value_number("/N", "81", 7, 80, &number, &error), F11_BAD_VALUE);
    ck_assert_ptr_nonnull(strstr(error.text, "/N=81: give a number from 7 to 80"));
}

START_TEST(keywords_abbreviate_while_unique)
{
    static const char *const keywords[] = {"BEGINNING", "BLOCK", NULL};
    struct f11_error error;
    size_t index;

    assert_ok(f11_value_keyword("/INDEX", "bl", keywords, &index, &error));
    ck_assert_uint_eq(index, 1);
    assert_status(f11_value_keyword("/INDEX", "b", keywords, &index, &error), F11_BAD_KEYWORD);
}

START_TEST(lists_split_at_the_top_level)
{
    static const char *const expected[] = {"A", "[1,4]", "\"x,y\"", "B=(C,D)"};
    struct f11_list list = f11_value_list("(A, [1,4],\"x,y\" ,B=(C,D))");
    struct f11_error error;
    char item[F11_ITEM_SIZE];

    for (size_t i = 0; i < F11_COUNT_OF(expected); i++) {
        assert_ok(f11_value_list_take("/L", &list, item, &error));
        ck_assert_str_eq(item, expected[i]);
    }
    ck_assert_ptr_null(list.next);
}

void unit_add_tests(TCase *tests)
{
    tcase_add_test(tests, options_and_operands_mix);
    unit_add_table_test(tests, a_mistake_is_named, mistakes);
    tcase_add_test(tests, numbers_have_a_radix_and_a_range);
    tcase_add_test(tests, keywords_abbreviate_while_unique);
    tcase_add_test(tests, lists_split_at_the_top_level);
}
