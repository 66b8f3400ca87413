#include "common/device/tape.h"

#include <endian.h>

#define END_OF_MEDIUM UINT32_C(0xFFFFFFFF)
#define GAP UINT32_C(0xFFFFFFFE)
#define HALF_GAP UINT32_C(0xFFFEFFFF)
#define ERROR_FLAG UINT32_C(0x80000000)

static enum f11_status read_word(struct f11_device *device, uint64_t at, uint32_t *word)
{
    F11_TRY(f11_device_read(device, at, word, sizeof *word));
    *word = le32toh(*word);
    return F11_OK;
}

static enum f11_status write_word(struct f11_device *device, uint64_t at, uint32_t word)
{
    return f11_device_write(device, at, &(uint32_t){htole32(word)}, sizeof word);
}

enum f11_status f11_tape_next(struct f11_tape_head *head, struct f11_tape_record *record)
{
    uint32_t word;
    uint32_t again;

    do {
        F11_TRY(read_word(head->device, head->at, &word));
        head->at += word == END_OF_MEDIUM ? 0 : word == HALF_GAP ? sizeof word / 2 : sizeof word;
    } while (word == GAP || word == HALF_GAP);
    *record = (struct f11_tape_record){head->at, word == END_OF_MEDIUM ? 0 : word & ~ERROR_FLAG,
                                       word & ERROR_FLAG};
    if (word == 0 || word == END_OF_MEDIUM)
        return F11_OK;
    if (record->length == 0 || record->length > F11_MOST_TAPE_RECORD)
        return F11_BAD_STRUCTURE;

    /* SIMH pads a record to an even length, and E11 does not. */
    for (uint32_t padding = record->length % 2 + 1; padding-- > 0;) {
        F11_TRY(read_word(head->device, head->at + record->length + padding, &again));
        if (again == word) {
            head->at += record->length + padding + sizeof word;
            return F11_OK;
        }
    }
    return F11_BAD_STRUCTURE;
}

static enum f11_status write_record(struct f11_tape_head *head, uint32_t first_word,
                                    const void *data, uint32_t length)
{
    const uint64_t end = head->at + sizeof length + length;

    F11_TRY(write_word(head->device, head->at, first_word));
    F11_TRY(f11_device_write(head->device, end - length, data, length));
    F11_TRY(f11_device_erase(head->device, end, length % 2));
    head->at = end + length % 2 + sizeof length;
    return write_word(head->device, end + length % 2, length);
}

enum f11_status f11_tape_write(struct f11_tape_head *head, const void *data, uint32_t length)
{
    return write_record(head, length, data, length);
}

enum f11_status f11_tape_write_mark(struct f11_tape_head *head)
{
    head->at += F11_TAPE_MARK_SIZE;
    return write_word(head->device, head->at - F11_TAPE_MARK_SIZE, 0);
}

/* The mark is durable first, since what lay here may have been a file. */
enum f11_status f11_tape_write_hidden(struct f11_tape_head *head, const void *data, uint32_t length)
{
    F11_TRY(write_word(head->device, head->at, 0));
    F11_TRY(f11_device_flush(head->device));
    return write_record(head, 0, data, length);
}

enum f11_status f11_tape_commit(struct f11_device *device, uint64_t at, uint32_t length)
{
    F11_TRY(f11_device_flush(device));
    F11_TRY(write_word(device, at, length));
    return f11_device_flush(device);
}
