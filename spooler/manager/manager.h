/*
 * The queue manager's core. Events change the database in memory; then, once for each turn of
 * the loop, the manager schedules, commits, and only after that acts and answers. So nothing is
 * promised or started that a crash could make it forget.
 */
#ifndef F11_MANAGER_MANAGER_H
#define F11_MANAGER_MANAGER_H

#include <uv.h>

#include "spooler/manager/operator_log.h"
#include "spooler/queue/lifecycle.h"
#include "spooler/store/store.h"

/*
 * Runs jobs of one kind on this node. It is told nothing: it reads from the database what should
 * be running, and so does the same after a restart as at any other time.
 */
struct executor {
    /* Calls manager_job_ended for each run that has ended while its job is still executing. */
    void (*collect)(struct executor *executor);

    /* Starts, suspends, resumes and aborts runs until they agree with the committed database. */
    void (*reconcile)(struct executor *executor);

    /* The first process of an executing job, or 0 if this executor knows of none. */
    pid_t (*process)(struct executor *executor, const struct job *job);

    /* Leaves what is running to the next manager. */
    void (*close)(struct executor *executor);

    struct executor *next;
};

struct manager {
    uv_loop_t *loop;
    char *directory; /* the spool directory; this and the next are absolute */
    char *database_directory;
    char *node;
    char *cgroup; /* under which jobs get their own; NULL if there is none */
    struct operator_log log;

    struct database database;
    struct store *store;
    struct executor *executors;
    struct server *server;
    struct index ended; /* jobs to announce after the next commit */
    bool store_is_failing;

    uv_prepare_t settler;
    uv_timer_t store_retry;
    uv_poll_t alarm;
    uv_poll_t mounts;
    int alarm_fd;
    int64_t alarm_time;
    int mounts_fd;
    uint64_t mount_changes;
};

int64_t manager_now(void);

/* Loads the database from MANAGER->store, and takes up what the last manager left. */
bool manager_open(struct manager *manager, struct condition *why);
void manager_close(struct manager *manager);

/* Starts, in memory, every job that can. */
void manager_schedule(struct manager *manager);

/* Schedules, commits, acts and answers. The loop calls it; false if the commit failed. */
bool manager_settle(struct manager *manager, struct condition *why);

void manager_job_ended(struct manager *manager, struct job *job, const struct outcome *outcome);

/* True once every queue manager has been told to stop. */
bool manager_is_stopping(const struct manager *manager);

#endif
