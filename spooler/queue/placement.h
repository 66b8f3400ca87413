/* Which nodes are there, and where each queue manager runs. */
#ifndef F11_QUEUE_PLACEMENT_H
#define F11_QUEUE_PLACEMENT_H

#include "spooler/queue/database.h"

bool placement_node_is_up(const struct database *database, const char *node);

/* The first node of the list ON that is up, with ANY standing for "*"; or NULL. */
const char *placement_choose(const struct database *database, struct texts on, const char *any);

/* Gives each running manager that has no node the first that it can have. */
void placement_fail_over(struct database *database, const char *any);

/* Whether a queue manager is running on NODE. */
bool placement_hosts_manager(const struct database *database, const char *node);

/* NODE has restarted or left: its queues stop, and it has neither managers nor autostart. */
void placement_node_lost(struct database *database, struct node *node);

/* Enables autostart on NODE for the managers that had it when the node was lost. */
void placement_restore_autostart(struct database *database, const struct node *node);

/* Some job that NODE is executing, or has been offered; NULL if there is none. */
struct job *placement_job_on(const struct database *database, const char *node);

#endif
