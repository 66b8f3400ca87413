/* Moves the database between memory and any store. */
#ifndef F11_STORE_PERSIST_H
#define F11_STORE_PERSIST_H

#include "spooler/queue/database.h"
#include "spooler/store/store.h"

/* Fills the empty DATABASE. */
bool persist_load(struct store *store, struct database *database, struct condition *why);

/* Commits what has changed. After a failure memory is ahead of the store, and must be reloaded. */
bool persist_changes(struct store *store, struct database *database, struct condition *why);

#endif
