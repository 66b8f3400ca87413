/* How a job's request, its queue's settings and its user's own limits combine. */
#ifndef F11_QUEUE_LIMITS_H
#define F11_QUEUE_LIMITS_H

#include "spooler/queue/queue.h"

/* In the result, zero means no limit. */
struct confinement limits_resolve(const struct queue *queue, const struct job *job);

/* The nice value that stands for a base priority. */
int limits_nice(uint32_t base_priority);

#endif
