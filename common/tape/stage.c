#include "common/tape/stage.h"

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/device/raw.h"
#include "common/format/format.h"
#include "common/tape/blocking.h"
#include "common/tape/unblocking.h"
#include "common/view/spelling.h"
#include "common/volume/names.h"

enum {
    /* For new files. It costs nothing until it is used. */
    SPARE_BLOCKS = 16 * 1024 * 1024,
    SPARE_HEADERS = 1000,
};

/* A file that was made on the volume. */
struct arrival {
    struct f11_entry entry;
    struct f11_time changed;
    bool is_recorded;
    uint64_t at; /* on the tape */
};

struct arrivals {
    F11_ARRAY(struct arrival) list;
    uint32_t last_sealed;
};

struct f11_stage {
    struct f11_device *device;
    struct f11_catalog catalog;

    pthread_mutex_t lock;
    struct f11_tape_head head; /* where the next file goes */
    struct arrivals recorded;  /* in the order of the tape */
    bool ends_at_head;
};

static enum f11_status make_volume(struct f11_stage *stage, struct f11_error *error)
{
    const struct f11_ansi_volume *const tape = &stage->catalog.volume;
    const struct f11_ansi_security *const security =
        tape->security.is_set ? &tape->security : &tape->old_security;
    const uint64_t blocks = 2 * stage->head.device->blocks + SPARE_BLOCKS;
    struct f11_format format;
    struct f11_plan plan;

    f11_format_init(&format, (uint32_t)F11_MIN(blocks, F11_MOST_BLOCKS), F11_ODS2);
    format.home.max_files = F11_RESERVED_FILE_COUNT + F11_ANSI_MOST_FILES + SPARE_HEADERS;
    format.home.flags = F11_VOLUME_NO_HIGHWATER;
    format.home.owner = security->owner;
    format.home.protection = format.root_protection = security->protection;
    memcpy(format.home.label, tape->label, sizeof tape->label);
    F11_TRY(f11_raw_temporary(format.blocks, &stage->device, error));

    enum f11_status status = f11_plan_make(&format, &plan, error);

    if (status == F11_OK &&
        (status = f11_plan_write(&plan, stage->device, (struct f11_progress){0})) != F11_OK)
        f11_error_set(error, status, "cannot make a temporary volume for the tape's files");
    f11_plan_free(&plan);
    return status;
}

/* A name that ODS-2 does not allow is escaped, and so is shown as it is on the tape. */
static struct f11_name name_for(const struct f11_ansi_file *label, size_t position)
{
    const struct f11_posix_name posix = {.text = label->name, .size = strlen(label->name)};
    struct f11_name name = f11_name_from_ascii(label->name);
    char numbered[32];

    if (f11_name_check(&name, F11_ODS2) == F11_OK ||
        (posix.size > 0 && f11_spell_stored(&(struct f11_spelling){.level = F11_ODS2}, &posix,
                                            false, &name) == F11_OK))
        return name;
    snprintf(numbered, sizeof numbered, "FILE%04zu.", position + 1);
    return f11_name_from_ascii(numbered);
}

/* A tape may repeat a name and version. */
static enum f11_status create(struct f11_place *place, const struct f11_home *home, size_t position,
                              struct f11_entry *entry)
{
    struct f11_new_file file = {.owner = home->owner};

    /* A tape protects only the whole. The owner needs write access to make a next version. */
    for (enum f11_category category = 0; category < F11_CATEGORY_COUNT; category++)
        f11_protection_set(&file.protection, category, F11_ACCESS_READ);
    f11_protection_set(&file.protection, F11_OWNER, F11_ACCESS_READ | F11_ACCESS_WRITE);

    if (f11_create(place, &file, entry) == F11_OK)
        return F11_OK;
    place->version = 0;
    if (f11_create(place, &file, entry) == F11_OK)
        return F11_OK;
    place->name = name_for(&(struct f11_ansi_file){0}, position);
    return f11_create(place, &file, entry);
}

static enum f11_status load_file(struct f11_stage *stage, struct f11_volume *volume,
                                 struct f11_file *root, size_t position)
{
    const struct f11_tape_file *const source = &stage->catalog.files.items[position];
    const struct f11_volume_options *const options = f11_volume_settings(volume);
    struct f11_place place = {root, name_for(&source->label, position),
                              (uint16_t)F11_MIN(source->label.version, F11_MAX_VERSION)};
    struct f11_attributes attributes;
    struct f11_entry entry;
    struct f11_file *file;
    bool is_damaged = false;
    char text[256];

    F11_TRY(create(&place, f11_volume_home(volume), position, &entry));
    F11_TRY(f11_file_get(volume, entry.fid, &file));
    stage->recorded.last_sealed = entry.fid.number;

    enum f11_status status = f11_unblock(stage->head.device, source, file, &is_damaged);

    f11_file_attributes(file, &attributes);
    attributes.dates = (struct f11_dates){.created = source->label.created,
                                          .revised = source->label.created,
                                          .expires = source->label.expires};
    if (status == F11_OK)
        status = f11_file_change(file, &attributes);
    f11_file_close(file);
    f11_file_put(file);
    snprintf(text, sizeof text, "%%SYSTEM-W-PARITY, the tape has bad blocks in %s",
             source->label.name);
    if (is_damaged && options->report)
        options->report(options->report_context, text);
    return status;
}

static enum f11_status load(struct f11_stage *stage, const struct f11_volume_options *given,
                            struct f11_error *error)
{
    const struct f11_volume_options options = {.report = given->report,
                                               .report_context = given->report_context};
    struct f11_volume *volume;
    struct f11_file *root;

    F11_TRY(make_volume(stage, error));
    F11_TRY(f11_volume_open(stage->device, &options, &volume, error));

    enum f11_status status = f11_file_get(volume, f11_reserved_fid(F11_ROOT_DIRECTORY), &root);

    for (size_t i = 0; i < stage->catalog.files.count && status == F11_OK; i++)
        status = load_file(stage, volume, root, i);

    const enum f11_status closed = f11_volume_close(volume);

    status = status == F11_OK ? closed : status;
    if (stage->catalog.flaw && given->read_only && given->report)
        given->report(given->report_context, stage->catalog.flaw);
    return status == F11_OK ? F11_OK
                            : F11_FAIL(error, status, "cannot copy the tape's files to TMPDIR");
}

static enum f11_status start(struct f11_stage *stage, bool overrides_accessibility,
                             struct f11_volume_options *options, struct f11_error *error)
{
    const struct f11_device *const tape = stage->head.device;
    const enum f11_status status = f11_catalog_read(stage->head.device, &stage->catalog);

    if (status != F11_OK)
        return F11_FAIL(error, status, "cannot read the tape's labels");
    if (stage->catalog.volume.accessibility != ' ' && !overrides_accessibility)
        return F11_FAIL(error, F11_NO_PRIVILEGE,
                        "the tape's label restricts access; give -o override=accessibility");
    F11_TRY(load(stage, options, error));
    stage->head.at = stage->catalog.end;
    stage->device->writable = tape->writable && !stage->catalog.flaw;
    stage->device->write_lock = stage->catalog.flaw;
    options->last_sealed = stage->recorded.last_sealed;
    return F11_OK;
}

enum f11_status f11_stage_open(struct f11_device *tape, bool overrides_accessibility,
                               struct f11_volume_options *options, struct f11_stage **stage,
                               struct f11_device **device, struct f11_error *error)
{
    struct f11_stage *const opened = malloc(sizeof *opened);

    if (!opened)
        return F11_FAIL(error, F11_NO_MEMORY, "cannot open the tape");
    *opened = (struct f11_stage){.lock = PTHREAD_MUTEX_INITIALIZER,
                                 .head.device = tape,
                                 .recorded.last_sealed = F11_RESERVED_FILE_COUNT,
                                 .ends_at_head = true};

    const enum f11_status status = start(opened, overrides_accessibility, options, error);

    if (status != F11_OK) {
        f11_stage_close(opened);
        return status;
    }
    *stage = opened;
    *device = opened->device;
    return F11_OK;
}

void f11_stage_close(struct f11_stage *stage)
{
    if (stage->device)
        f11_device_close(stage->device);
    free(stage->catalog.files.items);
    free(stage->recorded.list.items);
    free(stage);
}

static enum f11_status note_arrival(void *context, const struct f11_entry *entry)
{
    struct arrivals *const arrivals = context;

    return entry->fid.number > arrivals->last_sealed
               ? F11_ARRAY_PUSH(&arrivals->list, (struct arrival){.entry = *entry})
               : F11_OK;
}

static int by_number(const void *left, const void *right)
{
    return (int)((const struct arrival *)left)->entry.fid.number -
           (int)((const struct arrival *)right)->entry.fid.number;
}

/* Keeps the recorded files up to the first that has changed, and marks those among PRESENT. */
static void wind_back(struct f11_stage *stage, struct f11_volume *volume, struct arrivals *present)
{
    for (size_t i = 0; i < stage->recorded.list.count; i++) {
        const struct arrival *const old = &stage->recorded.list.items[i];
        struct arrival *const now =
            present->list.count == 0
                ? NULL
                : bsearch(old, present->list.items, present->list.count, sizeof *old, by_number);
        struct f11_attributes attributes;

        if (!now || f11_volume_attributes(volume, old->entry.fid, &attributes) != F11_OK ||
            attributes.dates.changed.ticks != old->changed.ticks ||
            now->entry.version != old->entry.version ||
            !f11_name_equal(&now->entry.name, &old->entry.name)) {
            stage->head.at = old->at;
            stage->recorded.list.count = i;
            stage->ends_at_head = false;
            return;
        }
        now->is_recorded = true;
    }
}

static enum f11_status append(struct f11_stage *stage, struct f11_volume *volume,
                              struct arrival arrival)
{
    struct f11_ansi_file label = {
        .sequence = (uint32_t)(stage->catalog.files.count + stage->recorded.list.count + 1),
        .version = arrival.entry.version};
    struct f11_attributes attributes;
    struct f11_file *file;

    if (label.sequence > F11_ANSI_MOST_FILES)
        return F11_INDEX_FULL;
    F11_TRY(F11_ARRAY_RESERVE(&stage->recorded.list, 1));

    enum f11_status status = f11_file_get(volume, arrival.entry.fid, &file);

    if (status != F11_OK)
        return status == F11_NO_SUCH_FILE ? F11_OK : status;
    memcpy(label.name, arrival.entry.name.bytes,
           F11_MIN(arrival.entry.name.size, F11_ANSI_NAME_LENGTH));
    f11_file_lock_shared(file);
    f11_file_attributes(file, &attributes);
    arrival.changed = attributes.dates.changed;
    arrival.at = stage->head.at;
    status = f11_block_and_append(&stage->head, stage->catalog.volume.label, label, file);
    f11_file_unlock(file);
    f11_file_put(file);
    stage->ends_at_head = status == F11_OK;
    if (status == F11_OK)
        stage->recorded.list.items[stage->recorded.list.count++] = arrival;
    return status;
}

static enum f11_status record(struct f11_stage *stage, struct f11_volume *volume,
                              struct arrivals *present)
{
    struct f11_file *root;

    F11_TRY(f11_file_get(volume, f11_reserved_fid(F11_ROOT_DIRECTORY), &root));

    const enum f11_status status = f11_list(root, note_arrival, present);

    f11_file_put(root);
    F11_TRY(status);
    if (present->list.count > 1)
        qsort(present->list.items, present->list.count, sizeof *present->list.items, by_number);
    wind_back(stage, volume, present);
    for (size_t i = 0; i < present->list.count; i++)
        if (!present->list.items[i].is_recorded)
            F11_TRY(append(stage, volume, present->list.items[i]));
    if (!stage->ends_at_head)
        F11_TRY(f11_catalog_cut(stage->head, stage->catalog.volume.label,
                                stage->catalog.files.count + stage->recorded.list.count,
                                f11_volume_now(volume)));
    stage->ends_at_head = true;
    return F11_OK;
}

enum f11_status f11_stage_record(struct f11_stage *stage, struct f11_volume *volume)
{
    struct arrivals present = {.last_sealed = stage->recorded.last_sealed};

    pthread_mutex_lock(&stage->lock);

    const enum f11_status status = record(stage, volume, &present);

    pthread_mutex_unlock(&stage->lock);
    free(present.list.items);
    return status;
}
