#include "fusefs/overwrite.h"

#include <errno.h>

#include "fusefs/creation.h"

static struct last_lookup *lock_slot(struct request *request)
{
    struct overwrites *const overwrites = &request->driver->overwrites;
    const pid_t thread = fuse_req_ctx(request->fuse)->pid;
    struct last_lookup *const slot =
        &overwrites->threads[(size_t)thread % F11_COUNT_OF(overwrites->threads)];

    pthread_mutex_lock(&overwrites->lock);
    if (slot->thread != thread)
        *slot = (struct last_lookup){.thread = thread};
    return slot;
}

static void unlock_slot(struct request *request)
{
    pthread_mutex_unlock(&request->driver->overwrites.lock);
}

void overwrite_note_lookup(struct request *request, struct f11_file *directory,
                           const struct f11_found *found)
{
    if (!request->view->options.new_versions || found->kind != F11_KIND_FILE)
        return;

    struct last_lookup *const slot = lock_slot(request);

    slot->directory = f11_file_id(directory);
    slot->entry = found->is_bare ? found->entry : (struct f11_entry){0};
    unlock_slot(request);
}

enum f11_status overwrite_begin(struct request *request, struct f11_file *file)
{
    if (!request->view->options.new_versions)
        return F11_OK;

    struct last_lookup *const slot = lock_slot(request);
    const struct last_lookup last = *slot;

    slot->made = (struct f11_fid){0};
    unlock_slot(request);
    if (!f11_fid_equal(last.entry.fid, f11_file_id(file)) ||
        f11_fid_equal(last.made, f11_file_id(file)))
        return F11_OK;

    struct f11_found found = {.entry = last.entry};
    struct f11_file *directory;

    F11_TRY(request_file(request, last.directory, &directory));
    F11_TRY(create_next_version(request, directory, file, &found));
    lock_slot(request)->made = found.entry.fid;
    unlock_slot(request);
    return request_refuse(request, ESTALE);
}
