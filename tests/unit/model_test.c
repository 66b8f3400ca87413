/* Random operations against the library and against plain arrays, which must agree. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/unit/memory_device.h"
#include "tests/unit/unit.h"

enum {
    OPERATIONS = 8000,
    DIRECTORIES = 4, /* the root and three in it */
    NAMES = 160,
    MOST_ENTRIES = 4096,
    MOST_SIZE = 300 * 1024,
};

struct model_file {
    unsigned directory;
    unsigned name;
    uint16_t version;
    struct f11_fid fid;
    size_t size;
    uint8_t *bytes;
};

static struct {
    uint64_t seed;
    enum f11_level level;
    struct f11_device *device;
    struct f11_volume *volume;
    struct f11_fid directory_ids[DIRECTORIES];
    struct f11_file *directories[DIRECTORIES];
    struct model_file files[MOST_ENTRIES];
    size_t count;
    unsigned refusals; /* for want of space */
    uint8_t buffer[MOST_SIZE];
} model;

static uint32_t below(size_t bound)
{
    return unit_random(&model.seed, (uint32_t)bound);
}

/* Names of many lengths, whose order is not that of their numbers. */
static struct f11_name name_of(unsigned number)
{
    const int padding = (int)(number * 7 % (model.level == F11_ODS5 ? 220 : 34));
    char text[UINT8_MAX];

    snprintf(text, sizeof text, "%03u%0*d.%s", number * 37 % NAMES, padding + 1, 0,
             model.level == F11_ODS5 ? "dat" : "DAT");
    return f11_name_from_ascii(text);
}

static struct f11_place place_of(const struct model_file *file)
{
    return (struct f11_place){model.directories[file->directory], name_of(file->name),
                              file->version};
}

/* A few names get most of the versions, so that they span records and blocks. */
static struct model_file random_place(void)
{
    return below(4) == 0
               ? (struct model_file){.directory = 1, .name = below(2)}
               : (struct model_file){.directory = below(DIRECTORIES), .name = below(NAMES)};
}

static bool same_name(const struct model_file *a, const struct model_file *b)
{
    return a->directory == b->directory && a->name == b->name;
}

static struct model_file *find(const struct model_file *place)
{
    struct model_file *best = NULL;

    for (struct model_file *file = model.files; file < model.files + model.count; file++)
        if (same_name(file, place) && (place->version ? file->version == place->version
                                                      : !best || file->version > best->version))
            best = file;
    return best;
}

static void forget(struct model_file *file)
{
    free(file->bytes);
    *file = model.files[--model.count];
}

static void resize(struct model_file *file, size_t size)
{
    uint8_t *const bytes = realloc(file->bytes, size + 1);

    if (!bytes)
        abort();
    if (size > file->size)
        memset(bytes + file->size, 0, size - file->size);
    file->bytes = bytes;
    file->size = size;
}

/* Whether a call went through. One that ran out of space must have left all as it was. */
static bool went_through(enum f11_status status, struct f11_volume_usage before)
{
    if (status != F11_DEVICE_FULL && status != F11_DIRECTORY_FULL && status != F11_INDEX_FULL) {
        assert_ok(status);
        return true;
    }

    const struct f11_volume_usage after = volume_usage(model.volume);

    ck_assert_mem_eq(&before, &after, sizeof before);
    model.refusals++;
    return false;
}

static void check_file(const struct model_file *expected)
{
    const struct f11_place place = place_of(expected);
    struct f11_entry entry;
    size_t got;

    assert_ok(f11_find(place.directory, &place.name, F11_MATCH_ANY_CASE, place.version, &entry));

    struct f11_file *const file = volume_file(model.volume, entry.fid);

    assert_ok(f11_file_read(file, 0, model.buffer, sizeof model.buffer, &got));
    if (!f11_fid_equal(entry.fid, expected->fid) || got != expected->size ||
        (got > 0 && memcmp(model.buffer, expected->bytes, got) != 0))
        ck_abort_msg("file %u differs: %zu bytes, and %zu expected", entry.fid.number, got,
                     expected->size);
    if (!f11_file_name(file, &entry.name, &entry.version) ||
        !f11_name_equal(&entry.name, &place.name) || entry.version != place.version)
        ck_abort_msg("the header of file %u has another name", entry.fid.number);
    f11_file_put(file);
}

static void do_create(struct model_file *other)
{
    struct model_file file = random_place();
    const struct model_file *const highest = find(&file);

    (void)other;
    file.version = (uint16_t)(below(5) == 0 ? 1 + below(200) : 0);

    const struct f11_volume_usage before = volume_usage(model.volume);
    const struct f11_place place = place_of(&file);
    struct f11_entry entry;
    const enum f11_status status = f11_create(&place, &(struct f11_new_file){0}, &entry);

    if (file.version && find(&file)) {
        assert_status(status, F11_FILE_EXISTS);
    } else if (went_through(status, before)) {
        file.version = file.version ? file.version : (uint16_t)(highest ? highest->version + 1 : 1);
        file.fid = entry.fid;
        model.files[model.count++] = file;
    }
}

static void do_write(struct model_file *expected)
{
    const size_t length = 1 + below(below(8) == 0 ? 60000 : 1500);
    const size_t wanted = below(3) == 0 ? below(expected->size + 5000) : expected->size;
    const size_t offset = F11_MIN(wanted, MOST_SIZE - length);
    const struct f11_volume_usage before = volume_usage(model.volume);
    struct f11_file *const file = volume_file(model.volume, expected->fid);

    for (size_t i = 0, start = below(256); i < length; i++)
        model.buffer[i] = (uint8_t)((start + i) % 251 + 1);
    if (went_through(f11_file_write(file, offset, model.buffer, length, NULL), before)) {
        resize(expected, F11_MAX(expected->size, offset + length));
        memcpy(expected->bytes + offset, model.buffer, length);
    }
    if (below(4) != 0)
        assert_ok(f11_file_close(file));
    f11_file_put(file);
}

static void do_resize(struct model_file *expected)
{
    const size_t wanted = below(2 * expected->size + 2000);
    const size_t size = F11_MIN(wanted, MOST_SIZE);
    const uint32_t way = below(4);
    const struct f11_volume_usage before = volume_usage(model.volume);
    struct f11_file *const file = volume_file(model.volume, expected->fid);
    const enum f11_status status =
        way < 2 ? f11_file_allocate(file, size, way == 0) : f11_file_truncate(file, size, NULL);

    if (went_through(status, before) && way > 0)
        resize(expected, way == 1 ? F11_MAX(size, expected->size) : size);
    f11_file_put(file);
}

static enum f11_status give_letters(void *context, void *data, size_t length)
{
    (void)context;
    memset(data, 'r', length);
    return F11_OK;
}

static void do_rewrite(struct model_file *expected)
{
    const size_t size = below(40000);
    const struct f11_volume_usage before = volume_usage(model.volume);
    struct f11_file *const file = volume_file(model.volume, expected->fid);

    if (went_through(f11_file_rewrite(file, size, &(struct f11_layout){0}, give_letters, NULL),
                     before)) {
        resize(expected, size);
        memset(expected->bytes, 'r', size);
    }
    f11_file_put(file);
}

/* Sometimes the file is still open, and then stays readable. */
static void do_remove(struct model_file *expected)
{
    struct model_file gone = *expected;
    struct f11_file *const held = below(3) == 0 ? volume_file(model.volume, gone.fid) : NULL;
    struct f11_file *file;
    size_t got;

    if (below(12) == 0)
        gone.version = 0;

    const struct f11_place place = place_of(&gone);

    assert_ok(f11_remove(&place));
    if (held) {
        assert_ok(f11_file_read(held, 0, model.buffer, sizeof model.buffer, &got));
        ck_assert(got == gone.size && (got == 0 || memcmp(model.buffer, gone.bytes, got) == 0));
        f11_file_put(held);
    }
    assert_status(f11_file_get(model.volume, gone.fid, &file), F11_NO_SUCH_FILE);
    assert_status(f11_remove(&place), F11_NO_SUCH_FILE);
    while ((expected = find(&gone)))
        forget(expected);
}

static void do_rename(struct model_file *expected)
{
    struct model_file target = random_place();

    target.version = (uint16_t)(1 + below(3));

    const struct f11_volume_usage before = volume_usage(model.volume);
    const struct f11_place from = place_of(expected);
    const struct f11_place to = place_of(&target);
    struct model_file *const victim = find(&target);

    if (!went_through(f11_rename(&from, &to), before) || victim == expected)
        return;
    expected->directory = target.directory;
    expected->name = target.name;
    expected->version = target.version;
    if (victim)
        forget(victim);
}

static void do_check(struct model_file *expected)
{
    check_file(expected);
}

struct tally {
    size_t entries;
    struct f11_entry last;
};

static enum f11_status count_entry(void *context, const struct f11_entry *entry)
{
    struct tally *const tally = context;
    const int order = f11_name_compare(&tally->last.name, &entry->name);

    if (order > 0 || (order == 0 && tally->last.version <= entry->version))
        return F11_BAD_DIRECTORY;
    tally->last = *entry;
    tally->entries++;
    return F11_OK;
}

static void open_directories(void)
{
    model.volume = volume_open(model.device);
    for (size_t i = 0; i < DIRECTORIES; i++)
        model.directories[i] = volume_file(model.volume, model.directory_ids[i]);
}

static void remount_and_check_all(void)
{
    const struct f11_volume_usage before = volume_usage(model.volume);
    size_t entries = 0;

    assert_ok(f11_volume_close(model.volume));
    open_directories();

    const struct f11_volume_usage after = volume_usage(model.volume);

    ck_assert_mem_eq(&before, &after, sizeof before);
    for (size_t i = 0; i < DIRECTORIES; i++) {
        struct tally tally = {0};

        assert_ok(f11_list(model.directories[i], count_entry, &tally));
        entries += tally.entries;
    }
    ck_assert_uint_eq(entries, model.count + F11_RESERVED_FILE_COUNT + DIRECTORIES - 1);
    for (size_t i = 0; i < model.count; i++)
        check_file(&model.files[i]);
}

static void step(bool is_growing)
{
    static void (*const operations[])(struct model_file *) = {
        do_write, do_write, do_write, do_resize, do_rename, do_rename, do_check, do_rewrite};

    if (model.count == 0 || below(10) < (is_growing ? 4 : 1))
        do_create(NULL);
    else if (below(10) < (is_growing ? 1 : 4))
        do_remove(&model.files[below(model.count)]);
    else
        operations[below(F11_COUNT_OF(operations))](
            &model.files[below(below(2) ? model.count : F11_MIN(model.count, 6))]);
}

static const struct {
    uint32_t blocks;
    enum f11_level level;
    uint16_t cluster;
    uint16_t flags;
    bool fills_up;
} cases[] = {
    {60000, F11_ODS2, 1, 0, false},
    {80000, F11_ODS5, 3, F11_VOLUME_HARD_LINKS, false},
    {5000, F11_ODS5, 1, 0, true},
    {6001, F11_ODS2, 4, F11_VOLUME_ERASE, true},
    {5000, F11_ODS2, 1, F11_VOLUME_NO_HIGHWATER, true},
    {100000, F11_ODS5, 255, 0, true},
};

static struct f11_place directory_place(size_t index)
{
    const char name[] = {(char)('A' + index), '.', 'D', 'I', 'R', '\0'};

    return (struct f11_place){model.directories[0], f11_name_from_ascii(name), 1};
}

/* Returns the usage of the empty volume. */
static struct f11_volume_usage start(size_t index)
{
    struct f11_format format =
        memory_format(cases[index].blocks, cases[index].level, cases[index].cluster);

    format.home.flags = cases[index].flags;
    memset(&model, 0, sizeof model);
    model.seed = index;
    model.level = cases[index].level;
    model.device = memory_device_formatted(&format);
    for (size_t i = 0; i < DIRECTORIES; i++)
        model.directory_ids[i] = f11_reserved_fid(F11_ROOT_DIRECTORY);
    open_directories();

    const struct f11_volume_usage empty = volume_usage(model.volume);

    for (size_t i = 1; i < DIRECTORIES; i++) {
        const struct f11_place place = directory_place(i);
        struct f11_entry entry;

        assert_ok(f11_create(&place, &(struct f11_new_file){.is_directory = true}, &entry));
        model.directory_ids[i] = entry.fid;
    }
    remount_and_check_all();
    return empty;
}

START_TEST(the_library_agrees_with_the_model)
{
    const struct f11_volume_usage empty = start((size_t)_i);

    for (int i = 1; i <= OPERATIONS; i++) {
        step(i % 4000 < 2800);
        if (i % 1000 == 0)
            remount_and_check_all();
    }
    ck_assert_int_eq(model.refusals > 0, cases[_i].fills_up);

    while (model.count > 0)
        do_remove(&model.files[0]);
    for (size_t i = 1; i < DIRECTORIES; i++) {
        const struct f11_place place = directory_place(i);

        assert_ok(f11_remove(&place));
        f11_file_put(model.directories[i]);
    }

    const struct f11_volume_usage emptied = volume_usage(model.volume);

    ck_assert_uint_eq(emptied.free_files, empty.free_files);
    ck_assert_uint_eq(emptied.free_blocks + emptied.headers_allocated,
                      empty.free_blocks + empty.headers_allocated);
    assert_ok(f11_volume_close(model.volume));
    f11_device_close(model.device);
}

void unit_add_tests(TCase *tests)
{
    unit_add_table_test(tests, the_library_agrees_with_the_model, cases);
}
