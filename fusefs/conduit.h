/*
 * A pipe through which large reads go from the image to the kernel, copied once instead of twice.
 *
 * libfuse could splice from the image itself, but would pass off a read that a bad sector had cut
 * short as the end of the file. Here nothing is sent until all of it is in the pipe.
 */
#ifndef FUSEFS_CONDUIT_H
#define FUSEFS_CONDUIT_H

#include <pthread.h>

#include "common/device/device.h"

enum {
    CONDUIT_LEAST_READ = 64 * 1024, /* less is copied sooner than a pipe is filled */
    /* Two such reads are under way at once. Larger ones fall out of the processor's cache. */
    CONDUIT_READ_AHEAD = 512 * 1024,
};

struct conduit {
    pthread_mutex_t lock;
    bool is_open;
    int ends[2];
};

/* Answers the read that CONTEXT, a struct request, is serving. False if it must be copied. */
bool conduit_reply(void *context, struct f11_host_place place, size_t size);

#endif
