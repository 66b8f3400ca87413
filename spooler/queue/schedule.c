#include "spooler/queue/schedule.h"

#include <stdlib.h>

#include "spooler/queue/match.h"

/* The database keeps the result up to date as jobs come and go, so that no start needs a scan. */
static void find_ready_jobs(const struct database *database, struct queue *queue)
{
    const struct index *const queues = &database->records[RECORD_QUEUE];

    for (size_t i = 0; i < queues->count; i++) {
        const struct queue *const source = queues->items[i];

        if (!match_feeds(source, queue))
            continue;
        for (size_t at = 0; at < source->counts[JOB_PENDING]; at++) {
            struct job *const job = source->jobs.items[source->counts[JOB_EXECUTING] + at];

            if (match_job(database, queue, job).kind == OBSTACLE_NONE)
                index_append(&queue->ready, job);
        }
    }
    index_sort(&queue->ready, queue_job_order(queue));
    queue->ready_is_known = true;
}

/* A generic queue's job goes to the least loaded target, and among equals to the first listed. */
static bool is_better(const struct database *database, const struct queue *a, const struct queue *b)
{
    const struct job *const job = a->ready.items[0];

    if (job != b->ready.items[0])
        return job_order(job, b->ready.items[0]) < 0;

    const struct texts targets = database_queue(database, job->queue)->targets;
    const size_t load_a = a->counts[JOB_EXECUTING] * b->job_limit;
    const size_t load_b = b->counts[JOB_EXECUTING] * a->job_limit;

    if (load_a != load_b)
        return load_a < load_b;
    return texts_position(targets, a->name) < texts_position(targets, b->name);
}

struct job *schedule_next(struct database *database, const char *node, struct queue **queue)
{
    const struct index *const queues = &database->records[RECORD_QUEUE];
    struct queue *best = NULL;

    for (size_t i = 0; i < queues->count; i++) {
        struct queue *const candidate = queues->items[i];

        if (queue_forwards(candidate) || match_state(candidate) != OBSTACLE_NONE ||
            !spool_same(match_manager_node(database, candidate), node))
            continue;
        if (!candidate->ready_is_known)
            find_ready_jobs(database, candidate);
        if (candidate->ready.count > 0 && (!best || is_better(database, candidate, best)))
            best = candidate;
    }
    *queue = best;
    return best ? best->ready.items[0] : NULL;
}

bool schedule_start_queue(struct database *database, struct queue *queue, const char *location,
                          const char *default_node)
{
    char *const named = location_node(location);
    const struct node *const node =
        database_find(database, RECORD_NODE, named ? named : default_node);

    free(named);
    if (!node || !node->boot)
        return false;
    if (!queue_forwards(queue))
        spool_assign(&queue->node, node->name);
    if (!queue_forwards(queue) && !queue_is_batch(queue)) {
        char *const device = location_device(location);

        spool_assign(&queue->device, device ? device : queue->name);
        free(device);
        queue->at_top_of_form = false;
    }
    queue->state = QUEUE_RUNNING;
    database_changed(database, RECORD_QUEUE, queue);
    return true;
}

void schedule_stop_queue(struct database *database, struct queue *queue)
{
    queue->stop_pending = queue->counts[JOB_EXECUTING] > 0;
    if (!queue->stop_pending)
        queue->state = QUEUE_STOPPED;
    database_changed(database, RECORD_QUEUE, queue);
}

static void autostart(struct database *database, struct queue *queue)
{
    const struct queue_manager *const manager =
        database_find(database, RECORD_MANAGER, queue->manager);

    if (!manager || !manager->running || !manager->node)
        return;
    for (size_t i = 0; i < queue->autostart_on.count && queue->state == QUEUE_STOPPED; i++) {
        char *const node = location_node(queue->autostart_on.items[i]);

        if (node && texts_contain(manager->autostart_nodes, node))
            schedule_start_queue(database, queue, queue->autostart_on.items[i], NULL);
        free(node);
    }
}

void schedule_queues(struct database *database)
{
    const struct index *const queues = &database->records[RECORD_QUEUE];

    for (size_t i = 0; i < queues->count; i++) {
        struct queue *const queue = queues->items[i];

        if (queue->stop_pending && queue->counts[JOB_EXECUTING] == 0)
            schedule_stop_queue(database, queue);
        if (queue->autostart_active && queue->state == QUEUE_STOPPED)
            autostart(database, queue);
    }
}
