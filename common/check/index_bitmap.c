/* The bitmap of the headers in use. */
#include <stdlib.h>
#include <string.h>

#include "common/check/passes.h"
#include "common/check/report.h"
#include "common/check/slots.h"

static uint32_t highest_marked(const struct f11_survey *survey)
{
    uint32_t bytes = (uint32_t)f11_bytes(survey->home.index_bitmap_blocks);

    while (bytes > 0 && survey->index_bits[bytes - 1] == 0)
        bytes--;
    return 8 * bytes;
}

/* Also makes a node for every slot that may hold a header. */
enum f11_status f11_check_load_index_bitmap(struct f11_survey *survey)
{
    const struct f11_home *const home = &survey->home;

    survey->index_bits = malloc((size_t)f11_bytes(home->index_bitmap_blocks));
    if (!survey->index_bits)
        return F11_NO_MEMORY;
    F11_TRY(f11_survey_read(survey, home->index_bitmap_lbn, home->index_bitmap_blocks,
                            survey->index_bits));

    const uint32_t wanted = F11_MAX(survey->slots_before_eof, highest_marked(survey));
    const uint64_t possible = F11_MIN(f11_slot_capacity(survey), survey->device->blocks);
    const size_t count = 1 + (size_t)F11_MAX(F11_MIN(wanted, possible), F11_FIRST_HEADERS);

    survey->nodes.items = calloc(count, sizeof *survey->nodes.items);
    if (!survey->nodes.items)
        return F11_NO_MEMORY;
    survey->nodes.count = survey->nodes.capacity = count;
    return F11_OK;
}

static bool holds_header(const struct f11_survey *survey, uint32_t number)
{
    return number < survey->nodes.count && f11_survey_node(survey, number)->kind >= F11_NODE_STRAY;
}

/* VMS may mark the numbers that it keeps for itself. */
static bool is_free_to_use(const struct f11_survey *survey, uint32_t number)
{
    return number > survey->home.reserved_files && !f11_number_is_unused(number);
}

static bool is_marked_in_vain(const struct f11_survey *survey, uint32_t number)
{
    return f11_slot_is_marked(survey, number) && is_free_to_use(survey, number) &&
           (number >= survey->nodes.count ||
            f11_survey_node(survey, number)->kind <= F11_NODE_BLANK);
}

enum f11_status f11_check_index_bitmap(struct f11_survey *survey)
{
    const uint32_t bits = (uint32_t)survey->home.index_bitmap_blocks * F11_BITS_PER_BLOCK;
    const uint32_t marked = highest_marked(survey);
    uint32_t last = 0;

    for (uint32_t number = 1; number < survey->nodes.count; number++) {
        if (!holds_header(survey, number))
            continue;
        last = number;
        if (!f11_slot_is_allowed(survey, number))
            f11_found(survey, F11_BADFILENUM, number, NULL);
        if (!f11_slot_is_marked(survey, number) && number <= bits)
            f11_found(survey, F11_IDXBITSET, number, NULL);
    }
    for (uint32_t number = 1; number <= marked; number++) {
        const uint32_t first = number;

        while (is_marked_in_vain(survey, number))
            number++;
        if (number > first)
            f11_found(survey, F11_IDXBITCLR, 0, "numbers %u to %u", first, number - 1);
    }
    if (last > survey->slots_before_eof)
        f11_found(survey, F11_IDXEOF, F11_INDEX_FILE, "it ends after header %u of %u",
                  survey->slots_before_eof, last);
    return f11_slot_reach(survey, last);
}

enum f11_status f11_check_store_index_bitmap(struct f11_survey *survey)
{
    const uint32_t end = F11_MAX(highest_marked(survey), (uint32_t)survey->nodes.count);

    for (uint32_t at = 0; at < survey->home.index_bitmap_blocks && at * F11_BITS_PER_BLOCK < end;
         at++) {
        uint8_t block[F11_BLOCK_SIZE] = {0};

        for (uint32_t bit = 0; bit < F11_BITS_PER_BLOCK; bit++) {
            const uint32_t number = at * F11_BITS_PER_BLOCK + bit + 1;

            if (holds_header(survey, number) ||
                (!is_free_to_use(survey, number) && f11_slot_is_marked(survey, number)))
                block[bit / 8] |= (uint8_t)(1U << bit % 8);
        }
        F11_TRY(f11_survey_write(survey, survey->home.index_bitmap_lbn + at, block));
    }
    return F11_OK;
}
