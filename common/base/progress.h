/* How a long task tells its caller how far it has come. */
#ifndef F11_BASE_PROGRESS_H
#define F11_BASE_PROGRESS_H

#include <stdbool.h>
#include <stdint.h>

struct f11_progress {
    void (*show)(void *context, uint64_t done, uint64_t total); /* may be NULL */
    void *context;
};

static inline void f11_progress_show(struct f11_progress progress, uint64_t done, uint64_t total)
{
    if (progress.show)
        progress.show(progress.context, done, total);
}

#endif
