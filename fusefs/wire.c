#include "fusefs/wire.h"

#include <fcntl.h>
#include <linux/fuse.h>
#include <stdio.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>
#include <sys/uio.h>
#include <unistd.h>

static ssize_t receive(int fd, void *buffer, size_t size, void *context)
{
    return turns_receive(&((struct driver *)context)->turns, fd, buffer, size);
}

/* The greeting can only lower it from 128 KiB. This way is open to root alone. */
static void widen_read_ahead(dev_t mount)
{
    char path[sizeof "/sys/class/bdi/4294967295:4294967295/read_ahead_kb"];

    snprintf(path, sizeof path, "/sys/class/bdi/%u:%u/read_ahead_kb", major(mount), minor(mount));

    const int fd = open(path, O_WRONLY | O_CLOEXEC);

    if (fd >= 0) {
        dprintf(fd, "%d", CONDUIT_READ_AHEAD / 1024);
        close(fd);
    }
}

/* Nothing is asked before the greeting has been answered, so that answer is the first. */
static ssize_t reply(int fd, struct iovec *parts, int count, void *context)
{
    struct driver *const driver = context;

    if (atomic_load(&driver->has_greeted))
        return writev(fd, parts, count);
    atomic_store(&driver->has_greeted, true);
    if (count == 2 && parts[1].iov_len == sizeof(struct fuse_init_out))
        ((struct fuse_init_out *)parts[1].iov_base)->flags |= FUSE_HANDLE_KILLPRIV_V2;

    const ssize_t sent = writev(fd, parts, count);

    if (sent > 0 && driver->mount_device)
        widen_read_ahead(driver->mount_device);
    return sent;
}

static ssize_t reply_from_pipe(int pipe, off_t *from, int fd, off_t *to, size_t size,
                               unsigned flags, void *context)
{
    (void)context;
    return splice(pipe, from, fd, to, size, flags);
}

bool wire_attach(struct driver *driver, const char *directory)
{
    static const struct fuse_custom_io io = {
        .writev = reply, .read = receive, .splice_send = reply_from_pipe};
    const int fd = fuse_session_fd(driver->session);
    struct statx top;

    /* Asked this way, the kernel does not turn to the driver, which could not answer yet. */
    if (statx(AT_FDCWD, directory, AT_STATX_DONT_SYNC, 0, &top) == 0)
        driver->mount_device = makedev(top.stx_dev_major, top.stx_dev_minor);
    return turns_start(&driver->turns, fd) && fuse_session_custom_io(driver->session, &io, fd) == 0;
}
