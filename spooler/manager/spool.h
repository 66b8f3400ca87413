/*
 * The spool directory: who may use it, and where its database is. It holds a lock, the socket,
 * the operator log, the runners' records, and "master", a link to the database's directory.
 */
#ifndef F11_MANAGER_SPOOL_H
#define F11_MANAGER_SPOOL_H

#include "spooler/manager/manager.h"
#include "spooler/store/sqlite_store.h"

/* Makes the directory, locks it, and makes it current. Sets MANAGER->directory. */
bool spool_enter(struct manager *manager, struct condition *why);

/* DIRECTORY is absolute, or NULL for where the database last was. Sets MANAGER->store. */
bool spool_open_database(struct manager *manager, const char *directory, bool new_version,
                         struct sqlite_options options, struct condition *why);

#endif
