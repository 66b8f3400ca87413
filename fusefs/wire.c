#include "fusefs/wire.h"

#include <linux/fuse.h>
#include <sys/uio.h>
#include <unistd.h>

static ssize_t receive(int fd, void *buffer, size_t size, void *context)
{
    return turns_receive(&((struct driver *)context)->turns, fd, buffer, size);
}

/* Nothing is asked before the greeting has been answered, so that answer is the first. */
static ssize_t reply(int fd, struct iovec *parts, int count, void *context)
{
    struct driver *const driver = context;

    if (!atomic_load(&driver->has_greeted) && count == 2 &&
        parts[1].iov_len == sizeof(struct fuse_init_out))
        ((struct fuse_init_out *)parts[1].iov_base)->flags |= FUSE_HANDLE_KILLPRIV_V2;
    atomic_store_explicit(&driver->has_greeted, true, memory_order_relaxed);
    return writev(fd, parts, count);
}

bool wire_attach(struct driver *driver)
{
    static const struct fuse_custom_io io = {.writev = reply, .read = receive};
    const int fd = fuse_session_fd(driver->session);

    return turns_start(&driver->turns, fd) && fuse_session_custom_io(driver->session, &io, fd) == 0;
}
