#include "fusefs/turns.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <time.h>
#include <unistd.h>

enum {
    LINGER_NANOSECONDS = 100 * 1000,
    WATCH_NANOSECONDS = 3000 * 1000,
    SECOND = 1000 * 1000 * 1000,
};

/* The low bits of the state say what the reader is doing; the rest count its requests. */
enum activity {
    VACANT,
    READING,
    SERVING,
    ASLEEP,
    ACTIVITIES,
};

/* The state in which this thread left off. If that has changed, another has taken its turn. */
static _Thread_local uint64_t left_state;

static uint64_t now(void)
{
    struct timespec time;

    clock_gettime(CLOCK_MONOTONIC, &time);
    return (uint64_t)time.tv_sec * SECOND + (uint64_t)time.tv_nsec;
}

static uint64_t after(uint64_t state, enum activity activity)
{
    return (state / ACTIVITIES + 1) * ACTIVITIES + activity;
}

static uint64_t announce(struct turns *turns, enum activity activity)
{
    const uint64_t state = after(atomic_load(&turns->state), activity);

    atomic_store(&turns->state, state);
    return state;
}

static bool take_turn(struct turns *turns, uint64_t state)
{
    return atomic_compare_exchange_strong(&turns->state, &state, after(state, READING));
}

/* Makes sure that some thread is watching. */
static void ring(struct turns *turns)
{
    int rings;

    if (sem_getvalue(&turns->bell, &rings) == 0 && rings == 0)
        sem_post(&turns->bell);
}

static void await_turn(struct turns *turns)
{
    for (uint64_t seen = left_state;;) {
        const uint64_t state = atomic_load(&turns->state);
        const enum activity activity = (enum activity)(state % ACTIVITIES);

        if ((activity == VACANT || (activity == SERVING && state == seen)) &&
            take_turn(turns, state)) {
            if (state != left_state)
                ring(turns);
            return;
        }
        seen = state;

        const uint64_t until = now() + WATCH_NANOSECONDS;

        if (activity == ASLEEP)
            sem_wait(&turns->bell);
        else
            sem_clockwait(&turns->bell, CLOCK_MONOTONIC,
                          &(struct timespec){(time_t)(until / SECOND), (long)(until % SECOND)});
    }
}

static ssize_t read_request(struct turns *turns, int fd, void *buffer, size_t size)
{
    for (const uint64_t give_up = now() + LINGER_NANOSECONDS;;) {
        const ssize_t got = read(fd, buffer, size);

        if (got >= 0 || errno != EAGAIN)
            return got;
        if (now() < give_up) {
            sched_yield();
            continue;
        }
        announce(turns, ASLEEP);
        poll(&(struct pollfd){.fd = fd, .events = POLLIN}, 1, -1);
        announce(turns, READING);
        ring(turns);
    }
}

bool turns_start(struct turns *turns, int fd)
{
    return sem_init(&turns->bell, 0, 0) == 0 &&
           fcntl(fd, F_SETFL, fcntl(fd, F_GETFL) | O_NONBLOCK) == 0;
}

ssize_t turns_receive(struct turns *turns, int fd, void *buffer, size_t size)
{
    await_turn(turns);

    const ssize_t got = read_request(turns, fd, buffer, size);

    left_state = announce(turns, SERVING);
    return got;
}
