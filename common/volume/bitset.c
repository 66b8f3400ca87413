#include "common/volume/bitset.h"

#include <stdlib.h>

enum {
    WORD_BITS = 64,
    LEAF_WORDS = 16,
    LEAF_BITS = LEAF_WORDS * WORD_BITS,
    ROOT = 1, /* node N has the children 2N and 2N + 1 */
};

/* The runs of set bits in one node's range. */
struct f11_runs {
    uint32_t leading;
    uint32_t trailing;
    uint32_t longest;
};

enum f11_status f11_bitset_init(struct f11_bitset *set, uint32_t size)
{
    *set = (struct f11_bitset){.size = size, .leaves = 1};
    while (set->leaves * LEAF_BITS < size)
        set->leaves *= 2;
    set->words = calloc(set->leaves, LEAF_WORDS * sizeof *set->words);
    set->tree = calloc(set->leaves, 2 * sizeof *set->tree);
    if (set->words && set->tree)
        return F11_OK;
    f11_bitset_free(set);
    return F11_NO_MEMORY;
}

void f11_bitset_free(struct f11_bitset *set)
{
    free(set->words);
    free(set->tree);
    *set = (struct f11_bitset){0};
}

/* The first bit from AT on that is not VALUE, or END. */
static uint32_t skip(const struct f11_bitset *set, uint32_t at, uint32_t end, bool value)
{
    while (at < end) {
        const uint64_t word = set->words[at / WORD_BITS];
        const uint64_t others = (value ? ~word : word) >> at % WORD_BITS;

        if (others)
            return F11_MIN(at + (uint32_t)__builtin_ctzll(others), end);
        at += WORD_BITS - at % WORD_BITS;
    }
    return end;
}

static struct f11_runs measure_leaf(const struct f11_bitset *set, uint32_t leaf)
{
    const uint32_t start = leaf * LEAF_BITS;
    const uint32_t end = start + LEAF_BITS;
    struct f11_runs runs = {0};

    for (uint32_t at = skip(set, start, end, false); at < end; at = skip(set, at, end, false)) {
        const uint32_t length = skip(set, at, end, true) - at;

        if (at == start)
            runs.leading = length;
        at += length;
        if (at == end)
            runs.trailing = length;
        runs.longest = F11_MAX(runs.longest, length);
    }
    return runs;
}

static struct f11_runs join(struct f11_runs left, struct f11_runs right, uint32_t child_bits)
{
    return (struct f11_runs){
        .leading = left.leading + (left.leading == child_bits ? right.leading : 0),
        .trailing = right.trailing + (right.trailing == child_bits ? left.trailing : 0),
        .longest = F11_MAX(F11_MAX(left.longest, right.longest), left.trailing + right.leading),
    };
}

/* Brings the tree up to date with the bits from FIRST to LAST. */
static void refresh(struct f11_bitset *set, uint32_t first, uint32_t last)
{
    uint32_t low = set->leaves + first / LEAF_BITS;
    uint32_t high = set->leaves + last / LEAF_BITS;

    for (uint32_t node = low; node <= high; node++)
        set->tree[node] = measure_leaf(set, node - set->leaves);
    for (uint32_t child_bits = LEAF_BITS; low > ROOT; child_bits *= 2) {
        low /= 2;
        high /= 2;
        for (uint32_t node = low; node <= high; node++)
            set->tree[node] = join(set->tree[2 * node], set->tree[2 * node + 1], child_bits);
    }
}

void f11_bitset_recount(struct f11_bitset *set)
{
    const uint32_t words = (uint32_t)f11_divide_up(set->size, WORD_BITS);

    if (set->size % WORD_BITS)
        set->words[words - 1] &= (UINT64_C(1) << set->size % WORD_BITS) - 1;
    set->count = 0;
    for (uint32_t i = 0; i < words; i++)
        set->count += (uint32_t)__builtin_popcountll(set->words[i]);
    if (set->size > 0)
        refresh(set, 0, set->size - 1);
}

void f11_bitset_assign(struct f11_bitset *set, uint32_t first, uint32_t count, bool value)
{
    const uint32_t end = (uint32_t)F11_MIN((uint64_t)first + count, set->size);

    if (first >= end)
        return;
    for (uint32_t at = first; at < end;) {
        const uint32_t bits = F11_MIN(WORD_BITS - at % WORD_BITS, end - at);
        const uint64_t mask = UINT64_MAX >> (WORD_BITS - bits) << at % WORD_BITS;
        uint64_t *const word = &set->words[at / WORD_BITS];

        set->count += (value ? bits : 0) - (uint32_t)__builtin_popcountll(*word & mask);
        *word = value ? *word | mask : *word & ~mask;
        at += bits;
    }
    refresh(set, first, end - 1);
}

struct search {
    const struct f11_bitset *set;
    uint32_t from;
    uint32_t length;
    uint32_t run_start; /* of the run that reaches the present position, which may be empty */
};

static bool search_leaf(struct search *search, uint32_t start)
{
    const uint32_t end = start + LEAF_BITS;

    for (uint32_t at = F11_MAX(start, search->from); at < end;) {
        at = skip(search->set, at, end, true);
        if (at - search->run_start >= search->length)
            return true;
        if (at < end)
            search->run_start = at = skip(search->set, at, end, false);
    }
    return false;
}

static bool search_node(struct search *search, uint32_t node, uint32_t start, uint32_t bits)
{
    const struct f11_runs runs = search->set->tree[node];

    if (start + bits <= search->from)
        return false;
    if (start >= search->from && start + runs.leading - search->run_start >= search->length)
        return true;
    if (start >= search->from && runs.longest < search->length) {
        if (runs.leading < bits)
            search->run_start = start + bits - runs.trailing;
        return false;
    }
    if (bits == LEAF_BITS)
        return search_leaf(search, start);
    return search_node(search, 2 * node, start, bits / 2) ||
           search_node(search, 2 * node + 1, start + bits / 2, bits / 2);
}

bool f11_bitset_find(const struct f11_bitset *set, uint32_t from, uint32_t length, uint32_t *first)
{
    struct search search = {set, from, length, from};
    const bool found = search_node(&search, ROOT, 0, set->leaves * LEAF_BITS);

    *first = search.run_start;
    return found;
}

uint32_t f11_bitset_span(const struct f11_bitset *set, uint32_t first, uint32_t most, bool value)
{
    const uint32_t end = (uint32_t)F11_MIN((uint64_t)first + most, set->size);

    return first < end ? skip(set, first, end, value) - first : 0;
}

uint32_t f11_bitset_longest(const struct f11_bitset *set)
{
    return set->tree[ROOT].longest;
}
