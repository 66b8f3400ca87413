#include "spooler/queue/placement.h"

#include "spooler/queue/schedule.h"

bool placement_node_is_up(const struct database *database, const char *name)
{
    const struct node *const node = database_find(database, RECORD_NODE, name);

    return node && node->boot;
}

const char *placement_choose(const struct database *database, struct texts on, const char *any)
{
    for (size_t i = 0; i < on.count; i++) {
        const char *const node = spool_same(on.items[i], ANY_NODE) ? any : on.items[i];

        if (placement_node_is_up(database, node))
            return node;
    }
    return NULL;
}

void placement_fail_over(struct database *database, const char *any)
{
    const struct index *const managers = &database->records[RECORD_MANAGER];

    for (size_t i = 0; i < managers->count; i++) {
        struct queue_manager *const manager = managers->items[i];

        if (!manager->running || manager->node)
            continue;
        spool_assign(&manager->node, placement_choose(database, manager->on, any));
        if (manager->node)
            database_changed(database, RECORD_MANAGER, manager);
    }
}

bool placement_hosts_manager(const struct database *database, const char *node)
{
    const struct index *const managers = &database->records[RECORD_MANAGER];

    for (size_t i = 0; i < managers->count; i++) {
        const struct queue_manager *const manager = managers->items[i];

        if (manager->running && spool_same(manager->node, node))
            return true;
    }
    return false;
}

void placement_node_lost(struct database *database, struct node *node)
{
    const struct index *const managers = &database->records[RECORD_MANAGER];
    const struct index *const queues = &database->records[RECORD_QUEUE];

    spool_assign(&node->boot, NULL);
    database_changed(database, RECORD_NODE, node);
    for (size_t i = 0; i < managers->count; i++) {
        struct queue_manager *const manager = managers->items[i];

        if (texts_contain(manager->autostart_nodes, node->name))
            texts_add(&node->autostarts, manager->name);
        texts_remove(&manager->autostart_nodes, node->name);
        if (spool_same(manager->node, node->name))
            spool_assign(&manager->node, NULL);
        database_changed(database, RECORD_MANAGER, manager);
    }
    for (size_t i = 0; i < queues->count; i++) {
        struct queue *const queue = queues->items[i];

        if (spool_same(queue->node, node->name))
            schedule_stop_queue(database, queue);
    }
}

void placement_restore_autostart(struct database *database, const struct node *node)
{
    for (size_t i = 0; i < node->autostarts.count; i++) {
        struct queue_manager *const manager =
            database_find(database, RECORD_MANAGER, node->autostarts.items[i]);

        if (manager && !texts_contain(manager->autostart_nodes, node->name)) {
            texts_add(&manager->autostart_nodes, node->name);
            database_changed(database, RECORD_MANAGER, manager);
        }
    }
}

struct job *placement_job_on(const struct database *database, const char *node)
{
    const struct index *const queues = &database->records[RECORD_QUEUE];

    for (size_t i = 0; i < queues->count; i++) {
        const struct queue *const queue = queues->items[i];

        if (queue->counts[JOB_EXECUTING] > 0 && spool_same(queue->node, node))
            return queue->jobs.items[0];
    }
    return NULL;
}
