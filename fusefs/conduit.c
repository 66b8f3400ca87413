#include "fusefs/conduit.h"

#include <fcntl.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "fusefs/driver.h"

/* If the pipe may not be that large, large reads just fail to fit. */
static bool open_pipe(struct conduit *conduit)
{
    if (!conduit->is_open && pipe2(conduit->ends, O_CLOEXEC | O_NONBLOCK) == 0) {
        fcntl(conduit->ends[0], F_SETPIPE_SZ, 2 * CONDUIT_READ_AHEAD);
        conduit->is_open = true;
    }
    return conduit->is_open;
}

static bool fill(const struct conduit *conduit, struct f11_host_place place, size_t size)
{
    off_t offset = (off_t)place.offset;

    while (size > 0) {
        const ssize_t moved = splice(place.fd, &offset, conduit->ends[1], NULL, size, 0);

        if (moved <= 0)
            return false;
        size -= (size_t)moved;
    }
    return true;
}

static void drop_leftovers(struct conduit *conduit)
{
    int left;

    if (!conduit->is_open || (ioctl(conduit->ends[0], FIONREAD, &left) == 0 && left == 0))
        return;
    close(conduit->ends[0]);
    close(conduit->ends[1]);
    conduit->is_open = false;
}

bool conduit_reply(void *context, struct f11_host_place place, size_t size)
{
    const struct request *const request = context;
    struct conduit *const conduit = &request->driver->conduit;

    if (pthread_mutex_trylock(&conduit->lock) != 0)
        return false;

    const bool is_whole = open_pipe(conduit) && fill(conduit, place, size);

    if (is_whole) {
        struct fuse_bufvec data = FUSE_BUFVEC_INIT(size);

        data.buf[0].flags = FUSE_BUF_IS_FD | FUSE_BUF_FD_RETRY;
        data.buf[0].fd = conduit->ends[0];
        fuse_reply_data(request->fuse, &data, 0);
    }
    drop_leftovers(conduit);
    pthread_mutex_unlock(&conduit->lock);
    return is_whole;
}
