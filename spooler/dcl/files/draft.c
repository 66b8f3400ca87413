#include "spooler/dcl/files/draft.h"

#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "spooler/dcl/base/message.h"
#include "spooler/dcl/files/streams.h"

static dcl_status begin(struct dcl *dcl, struct dcl_draft *draft)
{
    struct dcl_file *const file = &draft->file;
    struct stat old;

    if (file->on_volume || lstat(file->path, &old) != 0 || !S_ISREG(old.st_mode)) {
        const dcl_status status = dcl_create_file(dcl, file, &draft->fd);

        draft->path = file->path;
        return status;
    }

    struct dcl_file stand_in = *file;

    DCL_TRY(dcl_next_plain_version(dcl, file, &stand_in.version));
    stand_in.bare_path = stand_in.path = draft->path = dcl_format(
        dcl, "%.*s/.dcl-%d", (int)(strrchr(file->path, '/') - file->path), file->path, getpid());
    unlink(draft->path);
    DCL_TRY(dcl_create_file(dcl, &stand_in, &draft->fd));
    if (!dcl->settings.has_protection)
        fchmod(draft->fd, old.st_mode & ACCESSPERMS);
    dcl_file_set_version(dcl, file, stand_in.version);
    return SS_NORMAL;
}

static dcl_status refuse(struct dcl *dcl, const struct dcl_draft *draft, dcl_status cause)
{
    return dcl_report_because(dcl, dcl_shared(draft->facility, SHR_OPENOUT, DCL_ERROR),
                              draft->file.name, cause);
}

dcl_status dcl_begin_draft(struct dcl *dcl, enum dcl_facility facility, struct dcl_file file,
                           struct dcl_draft *draft)
{
    *draft = (struct dcl_draft){file, file.path, -1, facility};

    const dcl_status status = begin(dcl, draft);

    return dcl_ok(status) ? status : refuse(dcl, draft, status);
}

dcl_status dcl_begin_named_draft(struct dcl *dcl, enum dcl_facility facility, const char *text,
                                 const char *defaults, struct dcl_draft *draft)
{
    *draft = (struct dcl_draft){.fd = -1, .facility = facility};

    const dcl_status status = dcl_place_file(dcl, text, defaults, &draft->file);

    return dcl_ok(status) ? dcl_begin_draft(dcl, facility, draft->file, draft)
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
    if (dcl_ok(written))
        return SS_NORMAL;
    if (lstat(draft->path, &status) == 0 && S_ISREG(status.st_mode))
        unlink(draft->path);
    if (written & DCL_SHOWN || written == dcl->shown)
        return written;
    return dcl_report_because(dcl, dcl_shared(draft->facility, SHR_WRITEERR, DCL_ERROR),
                              draft->file.name, written);
}
