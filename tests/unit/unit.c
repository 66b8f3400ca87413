#include "tests/unit/unit.h"

#include <stdlib.h>

void unit_assert_status(enum f11_status status, enum f11_status expected, const char *call,
                        const char *file, int line)
{
    if (status != expected)
        ck_abort_msg("%s:%d: %s gave \"%s\", not \"%s\"", file, line, call,
                     f11_status_message(status), f11_status_message(expected));
}

uint32_t unit_random(uint64_t *state, uint32_t bound)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)((*state >> 32) * bound >> 32);
}

size_t unit_scale(const char *variable, size_t usual)
{
    const char *const value = getenv(variable);

    return value ? strtoul(value, NULL, 10) : usual;
}

int main(int argc, char **argv)
{
    /* Only a hang should meet this limit, however slow the machine. */
    enum {
        TIMEOUT_SECONDS = 300
    };
    Suite *const suite = suite_create(argc > 0 ? argv[0] : "unit");
    TCase *const tests = tcase_create("all");

    tcase_set_timeout(tests, TIMEOUT_SECONDS);
    unit_add_tests(tests);
    suite_add_tcase(suite, tests);

    SRunner *const runner = srunner_create(suite);

    srunner_run_all(runner, CK_ENV);

    const int failed = srunner_ntests_failed(runner);

    srunner_free(runner);
    return failed == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
