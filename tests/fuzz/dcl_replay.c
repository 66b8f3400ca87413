/* Drives the fuzz target without libFuzzer: the seeds, and seeded mutations of them. */
#include <glob.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/fuzz/dcl_target.h"
#include "tests/unit/unit.h"

enum {
    MAX_SIZE = 4096,
    ROUNDS = 2000,
    MAX_EDITS = 8,
};

/* Overwrites a byte with one that DCL cares about, or moves a piece from elsewhere over it. */
static void mutate(uint64_t *state, uint8_t *data, uint32_t size)
{
    static const char marks[] = "\"'!&$-()[],./:=^*%#;9 \n\xFF";
    const uint32_t to = unit_random(state, size);
    const uint32_t from = unit_random(state, size);

    if (unit_random(state, 2))
        data[to] = (uint8_t)marks[unit_random(state, sizeof marks - 1)];
    else
        memmove(data + to, data + from, unit_random(state, F11_MIN(size - F11_MAX(to, from), 24)));
}

static void replay(const char *path)
{
    FILE *const file = fopen(path, "rb");
    uint8_t seed[MAX_SIZE];
    uint8_t data[MAX_SIZE];
    uint64_t state = 1;

    ck_assert_ptr_nonnull(file);

    const uint32_t size = (uint32_t)fread(seed, 1, sizeof seed, file);

    fclose(file);
    LLVMFuzzerTestOneInput(seed, size);
    for (int round = 0; round < ROUNDS; round++) {
        memcpy(data, seed, size);
        for (uint32_t edits = 1 + unit_random(&state, MAX_EDITS); edits > 0; edits--)
            mutate(&state, data, size);
        LLVMFuzzerTestOneInput(data, size - unit_random(&state, size / 8));
    }
}

/* What fails it is a crash, a hang or a sanitizer's report. */
START_TEST(mangled_procedures_do_no_harm)
{
    const char *const top = getenv("srcdir"); /* which "make check" sets */
    char pattern[PATH_MAX];
    glob_t seeds;

    snprintf(pattern, sizeof pattern, "%s/tests/fuzz/dcl_seeds/*", top ? top : ".");
    ck_assert_int_eq(glob(pattern, 0, NULL, &seeds), 0);
    for (size_t i = 0; i < seeds.gl_pathc; i++)
        replay(seeds.gl_pathv[i]);
    globfree(&seeds);
}

void unit_add_tests(TCase *tests)
{
    tcase_add_test(tests, mangled_procedures_do_no_harm);
}
