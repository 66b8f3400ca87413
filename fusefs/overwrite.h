/*
 * -o new_versions. The kernel opens a node, not a name, and cannot be handed another node in reply.
 * So an open that would truncate makes the next version and answers ESTALE, at which the kernel
 * looks the name up again and opens that.
 */
#ifndef FUSEFS_OVERWRITE_H
#define FUSEFS_OVERWRITE_H

#include "common/view/lookup.h"

struct request;

/* A thread's last look-up of a bare name, which is the one that its open has come by. */
struct last_lookup {
    pid_t thread;
    struct f11_fid directory;
    struct f11_entry entry;
    struct f11_fid made; /* the version that its last open made, and has yet to find */
};

struct overwrites {
    pthread_mutex_t lock;
    struct last_lookup threads[1024];
};

void overwrite_note_lookup(struct request *request, struct f11_file *directory,
                           const struct f11_found *found);

/* F11_OK means that FILE itself is to be truncated. */
enum f11_status overwrite_begin(struct request *request, struct f11_file *file);

#endif
