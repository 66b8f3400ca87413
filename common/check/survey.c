#include "common/check/survey.h"

#include <stdlib.h>
#include <string.h>

enum f11_status f11_survey_read(struct f11_survey *survey, uint32_t lbn, uint32_t count,
                                void *blocks)
{
    const enum f11_status status =
        f11_device_read(survey->device, f11_bytes(lbn), blocks, (size_t)f11_bytes(count));

    return status == F11_OK ? F11_OK
                            : F11_FAIL(survey->error, status,
                                       "cannot read LBN %u to %u; copy the disk with ddrescue, and "
                                       "check the copy",
                                       lbn, lbn + count - 1);
}

enum f11_status f11_survey_barrier(struct f11_survey *survey)
{
    return f11_device_flush(survey->device);
}

enum f11_status f11_survey_set_dirty(struct f11_survey *survey, bool dirty)
{
    const uint32_t flux = F11_STORAGE_BITMAP_IN_FLUX | F11_INDEX_BITMAP_IN_FLUX;
    struct f11_control_block *const control = &survey->control;
    uint8_t block[F11_BLOCK_SIZE];

    control->writers = dirty;
    control->status = dirty ? control->status | flux : control->status & ~flux;
    control->pending_status &= ~flux;
    survey->says_dirty = dirty;
    F11_TRY(f11_survey_read(survey, survey->bitmap.lbn, 1, block));
    f11_control_block_encode(control, block);
    F11_TRY(f11_survey_barrier(survey));
    F11_TRY(f11_device_write(survey->device, f11_bytes(survey->bitmap.lbn), block, sizeof block));
    return f11_survey_barrier(survey);
}

enum f11_status f11_survey_write(struct f11_survey *survey, uint32_t lbn,
                                 const uint8_t block[F11_BLOCK_SIZE])
{
    uint8_t present[F11_BLOCK_SIZE];

    if (lbn < survey->device->blocks &&
        f11_device_read(survey->device, f11_bytes(lbn), present, sizeof present) == F11_OK &&
        memcmp(present, block, sizeof present) == 0)
        return F11_OK;
    if (survey->bitmap.count > 0 && !survey->says_dirty)
        F11_TRY(f11_survey_set_dirty(survey, true));
    return f11_device_write(survey->device, f11_bytes(lbn), block, F11_BLOCK_SIZE);
}

struct f11_node *f11_survey_file(const struct f11_survey *survey, struct f11_fid fid)
{
    if (fid.number >= survey->nodes.count || fid.volume != 0)
        return NULL;

    struct f11_node *const node = f11_survey_node(survey, fid.number);

    return node->kind == F11_NODE_FILE && node->sequence == fid.sequence ? node : NULL;
}

void f11_survey_free(struct f11_survey *survey)
{
    f11_extents_free(&survey->index);
    free(survey->index_bits);
    free(survey->nodes.items);
    f11_bitset_free(&survey->recorded_free);
    f11_bitset_free(&survey->free);
    f11_bitset_free(&survey->contested);
}
