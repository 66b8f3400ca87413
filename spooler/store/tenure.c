#include "spooler/store/tenure.h"

#include <errno.h>
#include <fcntl.h>
#include <stddef.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

#include "common/base/macros.h"

enum {
    LONGEST_NAP_MS = 500
};

int64_t tenure_now(void)
{
    struct timespec now;

    clock_gettime(CLOCK_BOOTTIME, &now);
    return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

struct tenure *tenure_map(bool writable)
{
    const int fd = open(TENURE_FILE, O_CLOEXEC | (writable ? O_RDWR | O_CREAT : O_RDONLY), 0600);

    if (fd < 0)
        return NULL;

    /* With its block allocated, a full disk cannot make a store into the mapping fault. */
    const int error = writable ? posix_fallocate(fd, 0, sizeof(struct tenure)) : 0;
    struct tenure *const tenure =
        mmap(NULL, sizeof *tenure, PROT_READ | (writable ? PROT_WRITE : 0), MAP_SHARED, fd, 0);

    close(fd);
    errno = error ? error : errno;
    return error || tenure == MAP_FAILED ? NULL : tenure;
}

int64_t tenure_left_ms(const struct tenure *tenure, int64_t lease)
{
    /* In this order, so that a later lease's time is never taken for this one's. */
    const int64_t left = tenure ? tenure->until - tenure_now() : 0;

    return left > 0 && tenure->lease == lease ? left : 0;
}

int tenure_nap_ms(const struct tenure *tenure, int64_t lease)
{
    const int64_t left = tenure_left_ms(tenure, lease);

    return (int)F11_MIN(left, LONGEST_NAP_MS);
}

void tenure_begin(struct tenure *tenure, int64_t lease, int64_t until)
{
    tenure->lease = lease;
    tenure->until = until;
}

void tenure_extend(struct tenure *tenure, int64_t until)
{
    int64_t before = tenure->until;

    if (before > tenure_now())
        atomic_compare_exchange_strong(&tenure->until, &before, until);
}

void tenure_end(struct tenure *tenure)
{
    tenure->until = 0;
}
