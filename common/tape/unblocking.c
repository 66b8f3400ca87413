#include "common/tape/unblocking.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "common/records/record.h"
#include "common/tape/blocking.h"

struct unblocker {
    const struct f11_ansi_file *label;
    struct f11_layout layout;
    bool is_damaged;
    uint64_t written;
    size_t count;
    uint8_t block[F11_MOST_TAPE_RECORD];
    uint8_t bytes[3 * F11_MOST_TAPE_RECORD]; /* records of one byte take twice their room */
};

static bool has_fixed_records(const struct f11_ansi_file *label)
{
    return label->format == F11_ANSI_FIXED && label->record_size > 0 &&
           label->record_size <= UINT16_MAX;
}

static struct f11_layout layout_of(const struct f11_ansi_file *label)
{
    const struct f11_layout *const given = label->has_attributes ? &label->attributes.layout : NULL;
    const uint8_t flags = given ? given->flags & F11_CARRIAGE_CONTROL : label->carriage;

    if (label->format == F11_ANSI_COUNTED)
        return (struct f11_layout){.format =
                                       given && given->format == F11_VFC ? F11_VFC : F11_VARIABLE,
                                   .flags = flags,
                                   .control_size = given ? given->control_size : 0,
                                   .max_record_size = given ? given->max_record_size : 0};
    if (!has_fixed_records(label))
        return label->format ? (struct f11_layout){.format = F11_UNDEFINED}
                             : f11_fixed_layout(F11_BLOCK_SIZE);
    if (given && !f11_blocks_as_fixed(given))
        return *given;

    struct f11_layout layout = f11_fixed_layout((uint16_t)label->record_size);

    layout.flags = flags;
    return layout;
}

static void add(struct unblocker *unblocker, const uint8_t *data, size_t length, bool pads)
{
    memcpy(unblocker->bytes + unblocker->count, data, length);
    unblocker->count += length;
    if (pads && length % 2)
        unblocker->bytes[unblocker->count++] = 0;
}

static void add_counted(struct unblocker *unblocker, const uint8_t *at, const uint8_t *end)
{
    struct f11_layout *const layout = &unblocker->layout;

    while (end - at >= F11_COUNT_DIGITS && *at != F11_TAPE_PADDING) {
        size_t span = 0;
        uint8_t count[2];

        for (size_t i = 0; i < F11_COUNT_DIGITS; i++)
            span = isdigit(at[i]) ? 10 * span + at[i] - '0' : F11_MOST_TAPE_RECORD;
        if (span < F11_COUNT_DIGITS || span > (size_t)(end - at)) {
            unblocker->is_damaged = true;
            return;
        }

        const size_t length = span - F11_COUNT_DIGITS;
        const size_t text = length - F11_MIN(length, f11_record_control_size(layout));

        f11_put16(count, (uint32_t)length);
        add(unblocker, count, sizeof count, false);
        add(unblocker, at + F11_COUNT_DIGITS, length, true);
        layout->record_size = (uint16_t)F11_MAX(layout->record_size, text);
        at += span;
    }
}

static void add_fixed(struct unblocker *unblocker, const uint8_t *at, const uint8_t *end)
{
    const size_t size = unblocker->label->record_size;
    const uint8_t *padding = end;

    /* Where HDR3 gives the end of file, the writer padded nothing and circumflexes are data. */
    while (padding > at && padding[-1] == F11_TAPE_PADDING && unblocker->label->attributes.eof == 0)
        padding--;
    for (; at < padding; at += F11_MIN(size, (size_t)(end - at)))
        add(unblocker, at, F11_MIN(size, (size_t)(end - at)), true);
}

static enum f11_status drain(struct unblocker *unblocker, struct f11_file *file)
{
    F11_TRY(f11_file_write(file, unblocker->written, unblocker->bytes, unblocker->count, NULL));
    unblocker->written += unblocker->count;
    unblocker->count = 0;
    return F11_OK;
}

static enum f11_status copy_blocks(struct unblocker *unblocker, struct f11_tape_head head,
                                   struct f11_file *file)
{
    const struct f11_ansi_file *const label = unblocker->label;

    for (;;) {
        struct f11_tape_record record;
        const enum f11_status status = f11_tape_next(&head, &record);

        unblocker->is_damaged |= status != F11_OK;
        if (status != F11_OK || record.length == 0)
            return drain(unblocker, file);
        unblocker->is_damaged |= record.has_errors;
        F11_TRY(f11_device_read(head.device, record.data_at, unblocker->block, record.length));

        const uint8_t *const at = unblocker->block + F11_MIN(label->block_prefix, record.length);
        const uint8_t *const end = unblocker->block + record.length;

        if (label->format == F11_ANSI_COUNTED)
            add_counted(unblocker, at, end);
        else if (has_fixed_records(label))
            add_fixed(unblocker, at, end);
        else
            add(unblocker, at, (size_t)(end - at), false);
        if (unblocker->count >= F11_MOST_TAPE_RECORD)
            F11_TRY(drain(unblocker, file));
    }
}

enum f11_status f11_unblock(struct f11_device *tape, const struct f11_tape_file *source,
                            struct f11_file *file, bool *is_damaged)
{
    const struct f11_ansi_file *const label = &source->label;
    struct unblocker *const unblocker = malloc(sizeof *unblocker);

    if (!unblocker)
        return F11_NO_MEMORY;
    unblocker->label = label;
    unblocker->layout = layout_of(label);
    unblocker->is_damaged = false;
    unblocker->written = unblocker->count = 0;

    enum f11_status status =
        copy_blocks(unblocker, (struct f11_tape_head){tape, source->data_at}, file);
    const uint64_t eof = label->attributes.eof;
    const bool ends_in_last_record = label->has_attributes && has_fixed_records(label) && eof > 0 &&
                                     eof <= unblocker->written &&
                                     unblocker->written - eof <= label->record_size;

    if (status == F11_OK)
        status = f11_file_truncate(file, ends_in_last_record ? eof : unblocker->written,
                                   &unblocker->layout);
    *is_damaged = unblocker->is_damaged;
    free(unblocker);
    return status;
}
