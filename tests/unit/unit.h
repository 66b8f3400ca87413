/* What every unit test program shares. */
#ifndef F11_TESTS_UNIT_H
#define F11_TESTS_UNIT_H

#include <check.h>
#include <stdint.h>

#include "common/base/status.h"

/* Each program defines this, and adds its tests to TESTS. */
void unit_add_tests(TCase *tests);

#define unit_add_table_test(tests, test, table) \
    tcase_add_loop_test(tests, test, 0, (int)F11_COUNT_OF(table))

/* Silent when it holds: libcheck's own assertions write to a file each time they pass. */
#define assert_status(call, expected) unit_assert_status(call, expected, #call, __FILE__, __LINE__)
#define assert_ok(call) assert_status(call, F11_OK)
void unit_assert_status(enum f11_status status, enum f11_status expected, const char *call,
                        const char *file, int line);

/* A seeded generator that gives the same numbers everywhere: 0 to BOUND - 1. */
uint32_t unit_random(uint64_t *state, uint32_t bound);

/* How much of a long test to run: the number in an environment variable, or else USUAL. */
size_t unit_scale(const char *variable, size_t usual);

#endif
