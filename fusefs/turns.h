/*
 * Which thread reads the next request.
 *
 * Most requests take less time to serve than a sleeping thread takes to wake. So one thread reads
 * and serves them all, and after each it lingers for a tenth of a millisecond, in case the caller
 * is about to ask again. Another watches, and takes its place if a request keeps it for a few
 * milliseconds. On an idle mount they all sleep.
 */
#ifndef FUSEFS_TURNS_H
#define FUSEFS_TURNS_H

#include <semaphore.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/types.h>

struct turns {
    _Atomic uint64_t state;
    sem_t bell; /* wakes a thread that waits for its turn */
};

bool turns_start(struct turns *turns, int fd);

/* As read(2). A thread may be cancelled in it. */
ssize_t turns_receive(struct turns *turns, int fd, void *buffer, size_t size);

#endif
