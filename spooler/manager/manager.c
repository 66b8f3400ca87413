#include "spooler/manager/manager.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/timerfd.h>
#include <unistd.h>

#include "spooler/manager/batch.h"
#include "spooler/manager/log_printing.h"
#include "spooler/manager/notify.h"
#include "spooler/manager/printing.h"
#include "spooler/manager/processes.h"
#include "spooler/manager/server.h"
#include "spooler/queue/schedule.h"
#include "spooler/store/persist.h"

enum {
    STORE_RETRY_MS = 2000
};

int64_t manager_now(void)
{
    struct timespec now;

    clock_gettime(CLOCK_REALTIME, &now);
    return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

bool manager_is_stopping(const struct manager *manager)
{
    const struct index *const managers = &manager->database.records[RECORD_MANAGER];

    for (size_t i = 0; i < managers->count; i++)
        if (((const struct queue_manager *)managers->items[i])->running)
            return false;
    return true;
}

static bool has_executing_jobs(const struct database *database)
{
    const struct index *const queues = &database->records[RECORD_QUEUE];

    for (size_t i = 0; i < queues->count; i++)
        if (((const struct queue *)queues->items[i])->counts[JOB_EXECUTING] > 0)
            return true;
    return false;
}

void manager_job_ended(struct manager *manager, struct job *job, const struct outcome *outcome)
{
    if (job_ended(&manager->database, job, outcome, manager_now())) {
        index_append(&manager->ended, job);
        log_printing_enter(manager, job, outcome->log);
    } else if (outcome->kind == OUTCOME_INTERRUPTED) {
        operator_log_note(&manager->log, "job %s (entry %" PRIu32 ") was interrupted and requeued",
                          job->name, job->entry);
    }
}

static void announce_ends(struct manager *manager)
{
    for (size_t i = 0; i < manager->ended.count; i++) {
        const struct job *const job = manager->ended.items[i];

        if (job->notify)
            notify_user(job);
        if (job->status & 1)
            continue;

        char *const text = condition_text(job->status, job->status_detail);

        operator_log_note(&manager->log, "job %s (queue %s, entry %" PRIu32 ", user %s) failed: %s",
                          job->name, job->completed_on, job->entry, job->user, text);
        free(text);
    }
}

void manager_schedule(struct manager *manager)
{
    const int64_t now = manager_now();
    struct queue *queue;

    jobs_meet_deadlines(&manager->database, now);
    schedule_queues(&manager->database);
    for (struct job *job; (job = schedule_next(&manager->database, &queue));)
        job_start(&manager->database, job, queue, now);
}

/* The alarm is on the wall clock, so that it is right after the clock is set or the host sleeps. */
static void set_alarm(struct manager *manager)
{
    const struct index *const deadlines = &manager->database.deadlines;
    const int64_t next =
        deadlines->count > 0 && !manager->store_is_failing ? job_deadline(deadlines->items[0]) : 0;
    const struct itimerspec when = {.it_value = {next / 1000, next % 1000 * 1000000}};

    if (next != manager->alarm_time)
        timerfd_settime(manager->alarm_fd, TFD_TIMER_ABSTIME, &when, NULL);
    manager->alarm_time = next;
}

static void on_alarm(uv_poll_t *handle, int status, int events)
{
    struct manager *const manager = handle->data;
    uint64_t expirations;

    (void)status, (void)events;
    if (read(manager->alarm_fd, &expirations, sizeof expirations) > 0)
        manager->alarm_time = 0;
}

static void on_mounts_changed(uv_poll_t *handle, int status, int events)
{
    struct manager *const manager = handle->data;

    (void)status, (void)events;
    manager->mount_changes++;
    database_forget_absences(&manager->database, manager->node);
}

static void on_store_retry(uv_timer_t *handle)
{
    ((struct manager *)handle->data)->store_is_failing = false;
}

static struct node *join_node(struct manager *manager)
{
    struct node *node = database_find(&manager->database, RECORD_NODE, manager->node);

    if (!node) {
        node = spool_zeroed(sizeof *node);
        spool_assign(&node->name, manager->node);
        database_add(&manager->database, RECORD_NODE, node);
    }
    node->up = true;
    return node;
}

/* Goes back to what the store holds, and for a while tries to write only when a user asks. */
static void roll_back(struct manager *manager, const struct condition *why)
{
    struct condition unreadable;

    operator_log_discard(&manager->log);
    operator_log_note(&manager->log, "the queue database cannot be written: %s", why->detail);
    operator_log_flush(&manager->log);
    database_free(&manager->database);
    database_init(&manager->database);
    if (!persist_load(manager->store, &manager->database, &unreadable)) {
        operator_log_note(&manager->log, "nor read, so the manager ends: %s", unreadable.detail);
        operator_log_flush(&manager->log);
        _exit(EXIT_FAILURE);
    }
    join_node(manager);
    uv_timer_start(&manager->store_retry, on_store_retry, STORE_RETRY_MS, 0);
    manager->store_is_failing = true;
}

bool manager_settle(struct manager *manager, struct condition *why)
{
    if (!manager->store_is_failing) {
        for (struct executor *each = manager->executors; each; each = each->next)
            each->collect(each);
        manager_schedule(manager);
    }

    const bool committed = persist_changes(manager->store, &manager->database, why);

    if (committed)
        announce_ends(manager);
    else
        roll_back(manager, why);
    index_clear(&manager->ended);
    operator_log_flush(&manager->log);
    if (manager->server)
        server_answer(manager->server, committed ? NULL : why);
    for (struct executor *each = manager->executors; each; each = each->next)
        each->reconcile(each);
    operator_log_flush(&manager->log);
    set_alarm(manager);
    if (manager->server && manager_is_stopping(manager) && !has_executing_jobs(&manager->database))
        uv_stop(manager->loop);
    return committed;
}

static void on_turn(uv_prepare_t *handle)
{
    struct condition why;

    manager_settle(handle->data, &why);
}

static bool watch(struct manager *manager, struct condition *why)
{
    manager->alarm_fd = timerfd_create(CLOCK_REALTIME, TFD_CLOEXEC | TFD_NONBLOCK);
    manager->mounts_fd = open("/proc/self/mountinfo", O_RDONLY | O_CLOEXEC);
    if (manager->alarm_fd < 0 || manager->mounts_fd < 0 ||
        uv_poll_init(manager->loop, &manager->alarm, manager->alarm_fd) != 0 ||
        uv_poll_init(manager->loop, &manager->mounts, manager->mounts_fd) != 0)
        return REFUSE_BECAUSE(why, JBC_QMANNOTSTARTED, "cannot watch the clock and the mounts: %s",
                              strerror(errno));
    uv_prepare_init(manager->loop, &manager->settler);
    uv_timer_init(manager->loop, &manager->store_retry);
    manager->settler.data = manager->store_retry.data = manager;
    manager->alarm.data = manager->mounts.data = manager;
    uv_prepare_start(&manager->settler, on_turn);
    uv_poll_start(&manager->alarm, UV_READABLE, on_alarm);
    uv_poll_start(&manager->mounts, UV_PRIORITIZED, on_mounts_changed);
    return true;
}

/* One machine's database knows other nodes only as names that this one had before. */
static void notice_restarts(struct manager *manager, const char *boot)
{
    const struct index *const nodes = &manager->database.records[RECORD_NODE];

    for (size_t i = 0; i < nodes->count; i++) {
        struct node *const node = nodes->items[i];

        if (node->boot && !(node->up && spool_same(node->boot, boot)))
            schedule_node_lost(&manager->database, node->name);
        spool_assign(&node->boot, node->up ? boot : NULL);
        database_changed(&manager->database, RECORD_NODE, node);
    }
}

bool manager_open(struct manager *manager, struct condition *why)
{
    struct database *const database = &manager->database;

    if (!persist_load(manager->store, database, why) || !watch(manager, why))
        return false;
    if (!database_find(database, RECORD_FORM, DEFAULT_FORM)) {
        struct form *const form = spool_zeroed(sizeof *form);

        form_set_defaults(form, DEFAULT_FORM);
        database_add(database, RECORD_FORM, form);
    }

    char *const boot = processes_boot();
    const bool rebooted = !spool_same(join_node(manager)->boot, boot);

    notice_restarts(manager, boot);
    free(boot);
    manager->executors = batch_open(manager, rebooted, why);
    if (manager->executors)
        manager->executors->next = printing_open(manager, rebooted);
    return manager->executors;
}

void manager_close(struct manager *manager)
{
    while (manager->executors) {
        struct executor *const executor = manager->executors;

        manager->executors = executor->next;
        executor->close(executor);
    }
    if (manager->store)
        manager->store->close(manager->store);
    database_free(&manager->database);
}
