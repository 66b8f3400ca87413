#include "common/tape/catalog.h"

#include <string.h>

/* A record that is too short to be a label gives one of no kind. */
static enum f11_status next_label(struct f11_tape_head *head, uint8_t label[F11_ANSI_LABEL_SIZE],
                                  bool *is_mark)
{
    struct f11_tape_record record;

    memset(label, 0, F11_ANSI_LABEL_SIZE);
    F11_TRY(f11_tape_next(head, &record));
    *is_mark = record.length == 0;
    return record.length < F11_ANSI_LABEL_SIZE
               ? F11_OK
               : f11_device_read(head->device, record.data_at, label, F11_ANSI_LABEL_SIZE);
}

bool f11_is_tape(struct f11_device *device)
{
    uint8_t label[F11_ANSI_LABEL_SIZE];
    bool is_mark;

    return next_label(&(struct f11_tape_head){device, 0}, label, &is_mark) == F11_OK &&
           f11_ansi_is(label, "VOL1");
}

static enum f11_status skip_to_mark(struct f11_tape_head *head)
{
    struct f11_tape_record record;

    do
        F11_TRY(f11_tape_next(head, &record));
    while (record.length > 0);
    return F11_OK;
}

/* RSX may put a boot block among the volume's labels. */
static enum f11_status read_volume(struct f11_tape_head *head, struct f11_catalog *catalog)
{
    uint8_t label[F11_ANSI_LABEL_SIZE];
    bool is_mark;

    do {
        catalog->end = head->at;
        F11_TRY(next_label(head, label, &is_mark));
        f11_ansi_volume_decode(label, &catalog->volume);
    } while (!is_mark && !f11_ansi_is(label, "HDR1"));
    head->at = catalog->end;
    return F11_OK;
}

static enum f11_status read_file(struct f11_tape_head *head, struct f11_catalog *catalog,
                                 bool *is_last)
{
    struct f11_tape_file file = {0};
    uint8_t label[F11_ANSI_LABEL_SIZE];
    bool is_mark;

    *is_last = true;
    F11_TRY(next_label(head, label, &is_mark));
    if (is_mark)
        return F11_OK;
    if (!f11_ansi_is(label, "HDR1"))
        return F11_BAD_STRUCTURE;
    while (!is_mark) {
        f11_ansi_file_decode(label, &file.label);
        F11_TRY(next_label(head, label, &is_mark));
    }
    if (catalog->files.count == 0 && file.label.sequence == 0 && file.label.name[0] == '\0')
        return F11_OK;
    if (catalog->files.count == F11_ANSI_MOST_FILES) {
        catalog->flaw = "the tape has over 9999 files, and only those are shown";
        return F11_OK;
    }
    file.data_at = head->at;
    F11_TRY(F11_ARRAY_PUSH(&catalog->files, file));
    F11_TRY(skip_to_mark(head));
    F11_TRY(next_label(head, label, &is_mark));
    if (f11_ansi_is(label, "EOV1")) {
        catalog->flaw = "the tape's last file goes on, on another reel";
        return F11_OK;
    }
    F11_TRY(f11_ansi_is(label, "EOF1") ? skip_to_mark(head) : F11_BAD_STRUCTURE);
    catalog->end = head->at;
    *is_last = false;
    return F11_OK;
}

enum f11_status f11_catalog_read(struct f11_device *device, struct f11_catalog *catalog)
{
    struct f11_tape_head head = {device, 0};

    *catalog = (struct f11_catalog){0};

    enum f11_status status = read_volume(&head, catalog);

    for (bool is_last = false; status == F11_OK && !is_last;)
        status = read_file(&head, catalog, &is_last);
    if (status != F11_BAD_STRUCTURE)
        return status;
    catalog->flaw = "the tape is damaged or cut short, in or after the last file that is shown";
    return F11_OK;
}

static enum f11_status write_labels(struct f11_tape_head *head,
                                    uint8_t labels[][F11_ANSI_LABEL_SIZE], size_t count)
{
    for (size_t i = 0; i < count; i++)
        F11_TRY(f11_tape_write(head, labels[i], F11_ANSI_LABEL_SIZE));
    return F11_OK;
}

enum f11_status f11_catalog_append(struct f11_tape_head *head, const char *volume_label,
                                   struct f11_ansi_file file, f11_tape_source *source,
                                   void *context)
{
    uint8_t labels[F11_ANSI_FILE_LABELS][F11_ANSI_LABEL_SIZE];
    const size_t count = f11_ansi_file_encode(&file, volume_label, "HDR", labels);
    struct f11_tape_head moving = *head;

    F11_TRY(f11_tape_write_hidden(&moving, labels[0], F11_ANSI_LABEL_SIZE));
    F11_TRY(write_labels(&moving, labels + 1, count - 1));
    F11_TRY(f11_tape_write_mark(&moving));
    if (source)
        F11_TRY(source(context, &moving, &file.blocks));
    F11_TRY(f11_tape_write_mark(&moving));
    F11_TRY(
        write_labels(&moving, labels, f11_ansi_file_encode(&file, volume_label, "EOF", labels)));
    F11_TRY(f11_tape_write_mark(&moving));
    F11_TRY(f11_tape_write_mark(&moving));
    F11_TRY(f11_tape_commit(head->device, head->at, F11_ANSI_LABEL_SIZE));
    head->at = moving.at - F11_TAPE_MARK_SIZE;
    return F11_OK;
}

/* The standard has no tape without files, so a nameless one stands in until the first comes. */
static enum f11_status append_stand_in(struct f11_tape_head *head, const char *volume_label,
                                       struct f11_time now)
{
    const struct f11_ansi_file file = {.version = 1,
                                       .created = now,
                                       .expires = now,
                                       .format = F11_ANSI_FIXED,
                                       .carriage = F11_IMPLIED_CONTROL};

    return f11_catalog_append(head, volume_label, file, NULL, NULL);
}

enum f11_status f11_catalog_cut(struct f11_tape_head head, const char *volume_label, size_t files,
                                struct f11_time now)
{
    if (files == 0)
        return append_stand_in(&head, volume_label, now);
    F11_TRY(f11_tape_write_mark(&head));
    return f11_device_flush(head.device);
}

enum f11_status f11_catalog_initialize(struct f11_tape_head *head,
                                       const struct f11_ansi_volume *volume, struct f11_time now)
{
    uint8_t labels[2][F11_ANSI_LABEL_SIZE];

    F11_TRY(write_labels(head, labels, f11_ansi_volume_encode(volume, labels)));
    F11_TRY(append_stand_in(head, volume->label, now));
    head->at += F11_TAPE_MARK_SIZE;
    return F11_OK;
}
