/* A bitmap under a tree of run lengths, so that a run of set bits is found without scanning. */
#ifndef F11_VOLUME_BITSET_H
#define F11_VOLUME_BITSET_H

#include <stdbool.h>
#include <stdint.h>

#include "common/base/status.h"

struct f11_bitset {
    uint32_t size;
    uint32_t count; /* of set bits */
    uint32_t leaves;
    uint64_t *words;
    struct f11_runs *tree;
};

/* All clear. SIZE is at most 2^30. */
enum f11_status f11_bitset_init(struct f11_bitset *set, uint32_t size);
void f11_bitset_free(struct f11_bitset *set);

/* Call this after filling words directly. Bits from SIZE on are cleared. */
void f11_bitset_recount(struct f11_bitset *set);

/* The part of the range that lies beyond the set is ignored. */
void f11_bitset_assign(struct f11_bitset *set, uint32_t first, uint32_t count, bool value);

/* Finds the first run of LENGTH set bits that starts at FROM or later. */
bool f11_bitset_find(const struct f11_bitset *set, uint32_t from, uint32_t length, uint32_t *first);

/* How many bits from FIRST on are VALUE, up to MOST. */
uint32_t f11_bitset_span(const struct f11_bitset *set, uint32_t first, uint32_t most, bool value);

uint32_t f11_bitset_longest(const struct f11_bitset *set);

#endif
