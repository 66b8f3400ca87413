/* Which queues run where, and which job starts next. */
#ifndef F11_QUEUE_SCHEDULE_H
#define F11_QUEUE_SCHEDULE_H

#include "spooler/queue/database.h"

/* The job that the managers on NODE should start now, and in *QUEUE where; NULL if none can. */
struct job *schedule_next(struct database *database, const char *node, struct queue **queue);

/* Stops the queues that were waiting to, and starts the autostart queues that have a node. */
void schedule_queues(struct database *database);

/* Starts QUEUE at LOCATION, or on DEFAULT_NODE if that names none. False if the node is down. */
bool schedule_start_queue(struct database *database, struct queue *queue, const char *location,
                          const char *default_node);

/* The queue takes no more jobs, and stops when those that it is running have ended. */
void schedule_stop_queue(struct database *database, struct queue *queue);

#endif
