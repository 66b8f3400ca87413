#include "tests/unit/workloads.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/unit/memory_device.h"
#include "tests/unit/recorder.h"
#include "tests/unit/unit.h"

#define LONG_NAME "_IS_A_NAME_THAT_FILLS_BLOCKS_SOON.AND_SO_DOES_ITS_VERY_LONG_TYPE"

struct script {
    struct workload *workload;
    struct f11_home home;
    uint64_t seed;
};

struct f11_volume *workload_open(struct f11_device *device)
{
    const struct f11_volume_options options = {.index_step = 8, .fixed_time = {UINT64_C(5) << 53}};
    struct f11_volume *volume = NULL;
    struct f11_error error;

    f11_volume_open(device, &options, &volume, &error);
    return volume;
}

enum f11_status workload_step(struct f11_volume *volume, const struct step *step)
{
    return files_act(volume, (struct action){step->verb, step->path, step->size,
                                             *step->target ? step->target : NULL});
}

/* The text is a path or, with a space between them, two. */
static void F11_PRINTF(4, 5)
    add(struct script *script, enum verb verb, uint32_t size, const char *format, ...)
{
    struct step step = {.verb = verb, .size = size};
    char text[2 * sizeof step.path];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    sscanf(text, "%199s %199s", step.path, step.target);
    assert_ok(F11_ARRAY_PUSH(&script->workload->steps, step));
}

static void add_file(struct script *script, const char *path, uint32_t size)
{
    add(script, MAKE, 0, "%s", path);
    add(script, APPEND, size, "%s", path);
}

static void add_sync(struct script *script)
{
    script->workload->steps.items[script->workload->steps.count - 1].syncs = true;
}

/* The steps so far become part of the volume that the workload starts from. */
static void start_here(struct script *script)
{
    struct workload *const workload = script->workload;
    struct f11_volume *const volume = workload_open(workload->base);

    for (size_t i = 0; i < workload->steps.count; i++)
        assert_ok(workload_step(volume, &workload->steps.items[i]));
    assert_ok(f11_volume_close(volume));
    workload->steps.count = 0;
}

static void creating(struct script *script)
{
    add_file(script, "NEW.TXT", 1500);
    add(script, MAKE, 0, "D.DIR/SUB.DIR");
    add_file(script, "D.DIR/SUB.DIR/DEEP.TXT", 10);
    add_sync(script);
    add_file(script, "D.DIR/A.TXT", 600);
    add(script, LIMIT, 2, "D.DIR/A.TXT");
    add_file(script, "D.DIR/A.TXT", 700);
}

static void extending(struct script *script)
{
    add(script, APPEND, 10, "D.DIR/A.TXT");
    add(script, APPEND, 5000, "D.DIR/A.TXT");
    add_sync(script);
    add(script, RESERVE, 20000, "D.DIR/B.TXT");
    add(script, APPEND, 2000, "D.DIR/B.TXT");
    add(script, RESIZE, 30000, "D.DIR/B.TXT");
    add(script, APPEND, 700, "D.DIR/B.TXT");
}

static void truncating(struct script *script)
{
    add(script, RESIZE, 700, "D.DIR/A.TXT");
    add_file(script, "NEW.TXT", 3000);
    add(script, RESIZE, 2500, "D.DIR/A.TXT");
    add_sync(script);
    add(script, RESIZE, 0, "D.DIR/B.TXT");
    add(script, APPEND, 4000, "D.DIR/B.TXT");
}

static void renaming(struct script *script)
{
    add(script, RENAME, 0, "D.DIR/A.TXT D.DIR/Z.TXT");
    add(script, RENAME, 0, "D.DIR/B.TXT E.DIR/B.TXT");
    add_file(script, "D.DIR/B.TXT", 900);
    add(script, MAKE, 0, "F.DIR");
    add(script, RENAME, 0, "D.DIR/Z.TXT F.DIR/Y.TXT");
    add(script, RENAME, 0, "E.DIR F.DIR/E.DIR");
    add(script, RENAME, 0, "F.DIR/E.DIR D.DIR/E.DIR");
    add(script, RENAME, 0, "F.DIR D.DIR/E.DIR/F.DIR");
    add(script, RENAME, 0, "D.DIR/V.TXT D.DIR/E.DIR/W.TXT");
}

static void replacing(struct script *script)
{
    add(script, RENAME, 0, "D.DIR/A.TXT D.DIR/B.TXT");
    for (uint32_t i = 0; i < 2; i++) {
        add_file(script, "E.DIR/TEMP.TXT", 1000 + i);
        add(script, RENAME, 0, "E.DIR/TEMP.TXT D.DIR/B.TXT");
    }
    add(script, MAKE, 0, "F.DIR");
    add(script, RENAME, 0, "D.DIR F.DIR");
    /* The old names' going moves records, the replaced ones among them. */
    for (int i = 0; i < 24; i++)
        add(script, MAKE, 0, "E.DIR/N%02d" LONG_NAME, i);
    for (int i = 0; i < 23; i++)
        add(script, RENAME, 0, "E.DIR/N%02d" LONG_NAME " E.DIR/N%02d" LONG_NAME, i, i + 1);
}

static void deleting(struct script *script)
{
    add(script, REMOVE, 0, "D.DIR/A.TXT");
    add_file(script, "D.DIR/A.TXT", 2000);
    add(script, REMOVE, 0, "D.DIR/V.TXT");
    add(script, RENAME, 0, "D.DIR/B.TXT B.TXT");
    add(script, REMOVE, 0, "D.DIR/A.TXT");
    add(script, REMOVE, 0, "D.DIR");
    add_file(script, "NEW.TXT", 6000);
}

static void add_names(struct script *script, enum verb verb, int first, int end)
{
    for (int i = first; i < end; i++)
        add(script, verb, 0, "D.DIR/N%03d" LONG_NAME, i * 37 % 101);
}

static void splitting(struct script *script)
{
    add_names(script, MAKE, 0, 4);
    start_here(script);
    add_names(script, MAKE, 4, 20);
    add_sync(script);
    add_names(script, MAKE, 20, 45);
}

static void merging(struct script *script)
{
    add_names(script, MAKE, 0, 70);
    add_names(script, REMOVE, 0, 30);
    start_here(script);
    add_names(script, REMOVE, 30, 67);
    add_names(script, MAKE, 0, 10);
}

/* Links and version limits are in no header, so these directories are shuffled with care. */
static void linking(struct script *script)
{
    add_names(script, MAKE, 0, 9);
    if (script->home.flags & F11_VOLUME_HARD_LINKS)
        add(script, LINK, 0, "D.DIR/V.TXT E.DIR/V.TXT");
    else
        add(script, LIMIT, 5, "D.DIR/V.TXT");
    start_here(script);
    add_names(script, MAKE, 9, 24);
    if (script->home.flags & F11_VOLUME_HARD_LINKS) {
        add(script, LINK, 0, "D.DIR/A.TXT E.DIR/LINK.TXT");
        add(script, REMOVE, 0, "D.DIR/A.TXT");
        add(script, LINK, 0, "E.DIR/LINK.TXT D.DIR/X.TXT");
        add(script, RENAME, 0, "E.DIR/LINK.TXT OTHER.TXT");
    }
    add_names(script, REMOVE, 0, 16);
}

static void interleave(struct script *script, int rounds)
{
    for (int i = 0; i < 2 * rounds; i++)
        add(script, APPEND, 512U * script->home.cluster, "D.DIR/%c.TXT", 'A' + i % 2);
}

static void chaining(struct script *script)
{
    interleave(script, 74);
    start_here(script);
    interleave(script, 6);
    add(script, RESERVE, 120U * 512 * script->home.cluster, "D.DIR/B.TXT");
    add_sync(script);
    add(script, RESIZE, 70U * 512 * script->home.cluster, "D.DIR/A.TXT");
    add(script, RESIZE, 85U * 512 * script->home.cluster, "D.DIR/B.TXT");
    interleave(script, 12);
    add(script, RENAME, 0, "D.DIR/A.TXT D.DIR/A" LONG_NAME);
    add(script, REMOVE, 0, "D.DIR/B.TXT");
}

static void converting(struct script *script)
{
    interleave(script, 80);
    start_here(script);
    add(script, CONVERT, 3000, "D.DIR/V.TXT");
    add(script, CONVERT, 9000, "D.DIR/A.TXT");
    add_file(script, "NEW.TXT", 5000);
}

/* Steps at random, of which those that succeed on a copy of the volume are kept. */
static void mixing(struct script *script)
{
    static const enum verb verbs[] = {MAKE,   MAKE,   MAKE,   APPEND,  APPEND, RESIZE,
                                      RENAME, RENAME, REMOVE, CONVERT, LINK};
    static const char *const places[] = {"", "D.DIR/", "D.DIR/", "E.DIR/"};
    struct workload *const workload = script->workload;
    struct f11_device *const copy = device_copy(workload->base);
    struct f11_volume *const volume = workload_open(copy);

    while (workload->steps.count < 120) {
        const enum verb verb = verbs[unit_random(&script->seed, F11_COUNT_OF(verbs))];
        char paths[2][100];

        for (size_t i = 0; i < 2; i++) {
            const char *const place = places[unit_random(&script->seed, F11_COUNT_OF(places))];

            snprintf(paths[i], sizeof paths[i], "%sN%u" LONG_NAME, place,
                     unit_random(&script->seed, 14));
        }
        add(script, verb, 1 + unit_random(&script->seed, 4000), "%s %s", paths[0],
            verb == RENAME || verb == LINK ? paths[1] : "");
        if (workload_step(volume, &workload->steps.items[workload->steps.count - 1]) != F11_OK)
            workload->steps.count--;
        else if (unit_random(&script->seed, 12) == 0)
            add_sync(script);
    }
    assert_ok(f11_volume_close(volume));
    f11_device_close(copy);
}

static const struct {
    const char *name;
    void (*write)(struct script *script);
} kinds[KINDS_OF_WORKLOAD] = {
    {"create", creating},
    {"extend", extending},
    {"truncate", truncating},
    {"rename", renaming},
    {"replace", replacing},
    {"delete", deleting},
    {"directory split and move, index growth", splitting},
    {"directory merge", merging},
    {"links and limits", linking},
    {"extension headers", chaining},
    {"record conversion", converting},
    {"mixture", mixing},
};

static const struct {
    enum f11_level level;
    uint16_t cluster;
    uint16_t flags;
} volumes[KINDS_OF_VOLUME] = {
    {F11_ODS2, 1, 0}, {F11_ODS5, 3, F11_VOLUME_HARD_LINKS}, {F11_ODS2, 2, F11_VOLUME_ERASE}};

static struct f11_device *used_disk(struct f11_format *format)
{
    struct f11_device *const device = memory_device_new(format->blocks);
    uint8_t old[F11_BLOCK_SIZE];
    struct f11_error error;
    struct f11_plan plan;

    memset(old, 0xEE, sizeof old);
    for (uint32_t lbn = 0; lbn < format->blocks; lbn++)
        assert_ok(f11_device_write(device, f11_bytes(lbn), old, sizeof old));
    assert_ok(f11_plan_make(format, &plan, &error));
    assert_ok(f11_plan_write(&plan, device, (struct f11_progress){0}));
    f11_plan_free(&plan);
    return device;
}

void workload_make(struct workload *workload, int number)
{
    const int volume = number % KINDS_OF_VOLUME;
    const uint16_t cluster = volumes[volume].cluster;
    struct f11_format format = memory_format(700U * cluster + 1, volumes[volume].level, cluster);

    format.home.flags |= volumes[volume].flags;
    format.home.extension = 0;
    *workload = (struct workload){.base = used_disk(&format)};
    snprintf(workload->name, sizeof workload->name, "%s, volume %d",
             kinds[number / KINDS_OF_VOLUME].name, volume);

    struct script script = {workload, format.home,
                            (uint64_t)number + unit_scale("FILES11_SEED", 0)};

    add(&script, MAKE, 0, "D.DIR");
    add(&script, MAKE, 0, "E.DIR");
    add_file(&script, "D.DIR/A.TXT", 3000);
    add_file(&script, "D.DIR/B.TXT", 1200);
    add_file(&script, "D.DIR/V.TXT", 100);
    add_file(&script, "D.DIR/V.TXT", 200);
    add_file(&script, "KEEP.TXT", 2000);
    start_here(&script);
    kinds[number / KINDS_OF_VOLUME].write(&script);
}

void workload_free(struct workload *workload)
{
    f11_device_close(workload->base);
    free(workload->steps.items);
}
