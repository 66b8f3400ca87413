/* The entry point that libFuzzer, or dcl_replay.c in its place, calls. */
#ifndef F11_TESTS_FUZZ_DCL_TARGET_H
#define F11_TESTS_FUZZ_DCL_TARGET_H

#include <stddef.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#endif
