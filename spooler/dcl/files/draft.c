#include "spooler/dcl/files/draft.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "spooler/dcl/base/message.h"
#include "spooler/dcl/files/mounts.h"
#include "spooler/dcl/files/streams.h"

static long limit_at(struct dcl *dcl, const char *path)
{
    const char *const text = dcl_attribute(dcl, path, "version_limit");

    return text ? strtol(text, NULL, 10) : 0;
}

static dcl_status set_limit(struct dcl *dcl, const char *path, long limit)
{
    return dcl_set_attribute(dcl, path, "version_limit", dcl_format(dcl, "%ld", limit));
}

/* A limit acts only as a version is made, so it is lifted for just that moment. */
static dcl_status begin_version(struct dcl *dcl, struct dcl_draft *draft, bool replaces)
{
    struct dcl_file made = draft->file;
    const char *const highest = dcl_version_path(dcl, &made, dcl_find_version(dcl, &made, 0));
    const long limit = limit_at(dcl, highest);
    const bool is_at_limit = limit > 0 && dcl_find_version(dcl, &made, 1 - limit) != 0;
    const dcl_status lifted = is_at_limit ? set_limit(dcl, highest, 0) : SS_NORMAL;

    if (replaces) {
        DCL_TRY(lifted);
        dcl_file_set_version(dcl, &made, 0);
    }

    const dcl_status status = dcl_create_file(dcl, &made, &draft->fd);

    if (is_at_limit && dcl_ok(lifted))
        set_limit(dcl, highest, limit);
    draft->path = made.path;
    draft->must_purge = is_at_limit && !replaces;
    if (!replaces)
        draft->file = made;
    return status;
}

static dcl_status begin_stand_in(struct dcl *dcl, struct dcl_draft *draft, bool replaces,
                                 mode_t mode)
{
    struct dcl_file *const file = &draft->file;
    struct dcl_file stand_in = *file;

    if (!replaces)
        DCL_TRY(dcl_next_plain_version(dcl, file, &stand_in.version));
    stand_in.bare_path = stand_in.path = draft->path = dcl_format(
        dcl, "%.*s/.dcl-%d", (int)(strrchr(file->path, '/') - file->path), file->path, getpid());
    unlink(draft->path);
    DCL_TRY(dcl_create_file(dcl, &stand_in, &draft->fd));
    if (!dcl->settings.has_protection)
        fchmod(draft->fd, mode & ACCESSPERMS);
    dcl_file_set_version(dcl, file, stand_in.version);
    return SS_NORMAL;
}

static dcl_status begin(struct dcl *dcl, struct dcl_draft *draft, bool replaces)
{
    struct stat old;

    if (draft->file.on_volume)
        return begin_version(dcl, draft, replaces);
    if (lstat(draft->path, &old) == 0 && S_ISREG(old.st_mode))
        return begin_stand_in(dcl, draft, replaces, old.st_mode);
    return dcl_create_file(dcl, &draft->file, &draft->fd);
}

/* As the volume would have done: a version that is newer than FILE stays. */
static void purge(struct dcl *dcl, const struct dcl_file *file)
{
    long age = limit_at(dcl, file->path);

    for (uint16_t version; age > 0 && (version = dcl_find_version(dcl, file, -age));)
        if (version >= file->version || unlink(dcl_version_path(dcl, file, version)) != 0)
            age++;
}

static dcl_status refuse(struct dcl *dcl, const struct dcl_draft *draft, dcl_status cause)
{
    return dcl_report_because(dcl, dcl_shared(draft->facility, SHR_OPENOUT, DCL_ERROR),
                              draft->file.name, cause);
}

dcl_status dcl_begin_draft(struct dcl *dcl, enum dcl_facility facility, struct dcl_file file,
                           bool replaces, struct dcl_draft *draft)
{
    *draft = (struct dcl_draft){.file = file, .path = file.path, .fd = -1, .facility = facility};

    const dcl_status status = begin(dcl, draft, replaces);

    return dcl_ok(status) ? status : refuse(dcl, draft, status);
}

dcl_status dcl_begin_named_draft(struct dcl *dcl, enum dcl_facility facility, const char *text,
                                 const char *defaults, struct dcl_draft *draft)
{
    *draft = (struct dcl_draft){.fd = -1, .facility = facility};

    const dcl_status status = dcl_place_file(dcl, text, defaults, &draft->file);

    return dcl_ok(status) ? dcl_begin_draft(dcl, facility, draft->file, false, draft)
                          : refuse(dcl, draft, status);
}

dcl_status dcl_end_draft(struct dcl *dcl, struct dcl_draft *draft, dcl_status written)
{
    const bool has_stand_in = strcmp(draft->path, draft->file.path) != 0;
    struct stat status;

    if (close(draft->fd) != 0 && dcl_ok(written))
        written = dcl_status_from_errno(errno);
    if (dcl_ok(written) && has_stand_in && rename(draft->path, draft->file.path) != 0)
        written = dcl_status_from_errno(errno);
    if (dcl_ok(written) && draft->must_purge)
        purge(dcl, &draft->file);
    if (dcl_ok(written))
        return SS_NORMAL;
    if (lstat(draft->path, &status) == 0 && S_ISREG(status.st_mode))
        unlink(draft->path);
    if (written & DCL_SHOWN || written == dcl->shown)
        return written;
    return dcl_report_because(dcl, dcl_shared(draft->facility, SHR_WRITEERR, DCL_ERROR),
                              draft->file.name, written);
}
