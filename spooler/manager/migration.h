/* Moving a queue database, whose managers are stopped, between SQLite and a cluster. */
#ifndef F11_MANAGER_MIGRATION_H
#define F11_MANAGER_MIGRATION_H

#include "spooler/manager/manager.h"

/*
 * MANAGER has joined the cluster, and has not been opened. The database ends up in one place only,
 * so that no job can run in both; the SQLite file that it has left becomes queues.db-old.
 */
bool migration_to_cluster(struct manager *manager, struct condition *why);
bool migration_from_cluster(struct manager *manager, struct condition *why);

/* A node must not join while it has jobs of its own, which would seem to be lost. */
bool migration_check_none_left(const struct manager *manager, struct condition *why);

/* Saves the cluster's database as this node's queues.db-old. */
bool migration_keep_copy(struct manager *manager, struct condition *why);

#endif
