/* The manager's socket: it reads requests, learns who sent them, and holds back the replies. */
#ifndef F11_MANAGER_SERVER_H
#define F11_MANAGER_SERVER_H

#include "spooler/manager/manager.h"

/* NULL on failure. */
struct server *server_open(struct manager *manager, struct condition *why);

bool server_has_requests(const struct server *server);

/* Carries out, in memory, the requests that have come; and again if that turn is undone. */
void server_propose(struct server *server);

/*
 * Keeps the requests until the database can be reached, and refuses those that have waited too
 * long. IN_DOUBT says that the last proposal may have been committed.
 */
void server_postpone(struct server *server, bool in_doubt, const struct condition *outage);

/* If that proposal HAS_HELD, its requests are only to be answered, and not carried out again. */
void server_resolve_doubt(struct server *server, bool has_held);

/* Sends the replies that were waiting for a commit. FAILURE is NULL if that succeeded. */
void server_answer(struct server *server, const struct condition *failure);

/* Removes the socket unless jobs are left running, whose requests should wait for a successor. */
void server_close(struct server *server);

#endif
