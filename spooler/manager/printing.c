#include "spooler/manager/printing.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/base/block.h"
#include "spooler/manager/confine.h"
#include "spooler/manager/print_names.h"
#include "spooler/manager/symbiont.h"
#include "spooler/protocol/symbiont.h"

enum {
    FIRST_RETRY_MS = 500,
    LONGEST_RETRY_MS = 8000,
};

/* One attempt at a job, which may take several symbionts. */
struct run {
    uint32_t entry;
    uint32_t attempt;
    bool lost; /* an earlier manager began it, and it may not go on */
    uint64_t retry_at;
    uint64_t retry_ms;
    struct condition obstacle; /* why no symbiont could be tried, if it has a code */

    struct symbiont *symbiont; /* NULL between two */
    struct print_names names;
    char *cgroup;
    uint64_t mount_changes;
    bool deleting; /* it is only a courier */
    bool has_task;
    bool told_to_pause;
    bool told_to_abort;
    uint32_t resumptions_sent; /* zero if none was */
};

struct printing {
    struct executor executor;
    struct manager *manager;
    struct index runs;
    uv_timer_t nudge;
};

static int by_run(const void *left, const void *right)
{
    const struct run *const a = left, *const b = right;

    return a->entry != b->entry ? INDEX_COMPARE(a->entry, b->entry)
                                : INDEX_COMPARE(a->attempt, b->attempt);
}

static struct run *run_of(const struct printing *printing, const struct job *job)
{
    return index_find(&printing->runs, &(struct run){.entry = job->entry, .attempt = job->attempt});
}

/* NULL once the database has moved on from this run. */
static struct job *job_of(const struct printing *printing, const struct run *run)
{
    struct job *const job = database_job(&printing->manager->database, run->entry);

    return job && job->state == JOB_EXECUTING && job->attempt == run->attempt ? job : NULL;
}

/* The job that QUEUE is printing on this node, or NULL. */
static struct job *current_job(const struct printing *printing, const struct queue *queue)
{
    struct job *const job =
        !queue_is_batch(queue) && queue->counts[JOB_EXECUTING] > 0 ? queue->jobs.items[0] : NULL;

    return job && spool_same(job->node, printing->manager->node) ? job : NULL;
}

static struct run *add_run(struct printing *printing, const struct job *job)
{
    struct run *const run = spool_zeroed(sizeof *run);

    *run = (struct run){job->entry, job->attempt, .retry_ms = FIRST_RETRY_MS};
    index_insert(&printing->runs, run);
    return run;
}

static void dismiss_symbiont(struct run *run)
{
    if (run->symbiont)
        symbiont_free(run->symbiont);
    if (run->cgroup)
        rmdir(run->cgroup);
    free(run->cgroup);
    print_names_free(&run->names);
    *run = (struct run){run->entry, run->attempt, .retry_ms = run->retry_ms};
}

static void remove_run(struct printing *printing, struct run *run)
{
    index_remove(&printing->runs, run);
    dismiss_symbiont(run);
    free(run);
}

static void retry_later(const struct printing *printing, struct run *run)
{
    dismiss_symbiont(run);
    run->retry_at = uv_now(printing->manager->loop) + run->retry_ms;
    run->retry_ms = F11_MIN(2 * run->retry_ms, LONGEST_RETRY_MS);
}

static void note_state(struct manager *manager, struct job *job, bool stalled, const char *reason)
{
    if (stalled == job->progress.stalled && spool_same(reason, job->progress.reason))
        return;
    if (reason)
        operator_log_note(&manager->log, "queue %s has %s at entry %" PRIu32 ": %s", job->queue,
                          stalled ? "stalled" : "paused", job->entry, reason);
    database_begin_job_change(&manager->database, job);
    job->progress.stalled = stalled;
    spool_assign(&job->progress.reason, reason);
    database_end_job_change(&manager->database, job);
}

static void note_progress(struct manager *manager, struct run *run, struct job *job,
                          struct queue *queue)
{
    struct symbiont_report *const report = symbiont_report(run->symbiont);
    const enum queue_kind kind = report->has_kind ? report->kind : queue->kind;
    /* One that could not open its device leaves the repositioning to the next. */
    const bool resumed = run->resumptions_sent && (report->has_kind || report->has_outcome) &&
                         queue->resumptions_done != run->resumptions_sent;

    if (report->has_checkpoint) {
        database_begin_job_change(&manager->database, job);
        job->progress.checkpoint = report->checkpoint;
        database_end_job_change(&manager->database, job);
    }
    if (report->has_state)
        note_state(manager, job, report->stalled, report->reason);
    if (report->paused || resumed || kind != queue->kind) {
        queue->state = report->paused ? QUEUE_PAUSED : queue->state;
        queue->resumptions_done = resumed ? run->resumptions_sent : queue->resumptions_done;
        queue->kind = kind;
        database_changed(&manager->database, RECORD_QUEUE, queue);
    }
    run->told_to_pause |= report->paused;
    report->has_checkpoint = report->has_state = report->paused = false;
}

/* PRINT only says how large a job is. If it was wrong, the job may not belong in this queue. */
static bool fits_queue(struct manager *manager, struct job *job, const struct queue *queue,
                       const json_t *files)
{
    uint64_t blocks = 0;

    for (size_t i = 0; i < json_array_size(files); i++)
        blocks += f11_divide_up(
            (uint64_t)json_integer_value(json_object_get(json_array_get(files, i), "size")),
            F11_BLOCK_SIZE);
    if (blocks <= job->blocks || job->blocks == UINT32_MAX)
        return true;
    database_begin_job_change(&manager->database, job);
    job->blocks = (uint32_t)F11_MIN(blocks, UINT32_MAX);
    database_end_job_change(&manager->database, job);
    return !queue->block_limit.upper || blocks <= queue->block_limit.upper;
}

static void note_paper(struct manager *manager, struct queue *queue, bool at_top_of_form)
{
    if (queue->at_top_of_form == at_top_of_form)
        return;
    queue->at_top_of_form = at_top_of_form;
    database_changed(&manager->database, RECORD_QUEUE, queue);
}

static bool has_files_to_delete(const struct job *job)
{
    for (size_t i = 0; i < job->files.count; i++)
        if (job->files.items[i].delete)
            return true;
    return false;
}

/* Files are deleted by a further courier, once it is on disk that they need not be read again. */
static void conclude(struct manager *manager, struct run *run, struct job *job)
{
    const struct symbiont_report *const report = symbiont_report(run->symbiont);
    struct outcome outcome = report->outcome;
    const bool succeeded = outcome.kind == OUTCOME_COMPLETED && outcome.condition.code & 1;

    if (succeeded && !report->deleted && has_files_to_delete(job)) {
        database_begin_job_change(&manager->database, job);
        job->progress.printed = true;
        database_end_job_change(&manager->database, job);
        return;
    }
    if (report->deleted && *outcome.condition.detail)
        operator_log_note(&manager->log, "entry %" PRIu32 ": %s", job->entry,
                          outcome.condition.detail);
    /* The volume may have come since the courier looked for it. */
    if (outcome.kind == OUTCOME_NO_VOLUME && run->mount_changes != manager->mount_changes)
        outcome.kind = OUTCOME_NOT_BEGUN;
    if (!succeeded && run->told_to_abort)
        outcome.kind = OUTCOME_INTERRUPTED;
    manager_job_ended(manager, job, &outcome);
}

static void collect_symbiont(struct printing *printing, struct run *run, struct job *job,
                             struct queue *queue)
{
    struct manager *const manager = printing->manager;
    const struct symbiont_report *const report = symbiont_report(run->symbiont);

    note_progress(manager, run, job, queue);
    if (report->files && !run->has_task && !fits_queue(manager, job, queue, report->files)) {
        manager_job_ended(manager, job, &(struct outcome){.kind = OUTCOME_NOT_BEGUN});
        return;
    }
    if (!report->gone)
        return;
    if (run->has_task && report->has_kind)
        note_paper(manager, queue, report->has_outcome);
    if (report->has_outcome)
        conclude(manager, run, job);
    else
        retry_later(printing, run);
}

static void collect_run(struct printing *printing, struct run *run, struct job *job)
{
    struct manager *const manager = printing->manager;
    struct queue *const queue = database_queue(&manager->database, job->queue);

    if (run->symbiont)
        collect_symbiont(printing, run, job, queue);
    if (run->symbiont || job->state != JOB_EXECUTING)
        return;
    if (run->obstacle.code)
        note_state(manager, job, true, run->obstacle.detail);
    run->obstacle.code = 0;
    if (run->lost || (job->ending != ENDING_NONE && !job->progress.printed))
        manager_job_ended(manager, job, &(struct outcome){.kind = OUTCOME_INTERRUPTED});
}

static void collect(struct executor *executor)
{
    struct printing *const printing = (struct printing *)executor;

    for (size_t i = 0; i < printing->runs.count; i++) {
        struct run *const run = printing->runs.items[i];
        struct job *const job = job_of(printing, run);

        if (job)
            collect_run(printing, run, job);
    }
}

static void launch(struct printing *printing, struct run *run, const struct job *job,
                   const struct queue *queue)
{
    struct manager *const manager = printing->manager;
    struct condition why;

    run->deleting = job->progress.printed;
    if (!print_names_resolve(manager->directory, queue, &run->names, &why) && !run->deleting) {
        retry_later(printing, run);
        run->obstacle = why;
        return;
    }
    run->cgroup = confine_make_cgroup(manager->cgroup, job);
    run->mount_changes = manager->mount_changes;
    run->symbiont = symbiont_start(manager->loop, job, run->names.program, run->cgroup);
}

/* Adds what START/QUEUE has asked for, unless a symbiont has been told. */
static json_t *with_resumption(json_t *message, struct run *run, const struct queue *queue)
{
    if (queue->resumptions_asked != queue->resumptions_done &&
        queue->resumptions_asked != run->resumptions_sent) {
        json_object_set_new(message, "resumption",
                            fields_encode(&resumption_schema, &queue->resumption, false));
        run->resumptions_sent = queue->resumptions_asked;
    }
    return message;
}

static void send_task(struct manager *manager, struct run *run, const struct job *job,
                      const struct queue *queue)
{
    const struct form *const form = database_find(&manager->database, RECORD_FORM,
                                                  job->form ? job->form : queue->defaults.form);
    const struct task task = {SYMBIONT_VERSION,
                              *job,
                              *queue,
                              *form,
                              .device = run->names.device,
                              .library = run->names.library};
    json_t *const message = fields_encode(&task_schema, &task, false);

    json_object_set(message, "files", symbiont_report(run->symbiont)->files);
    symbiont_send(run->symbiont, with_resumption(message, run, queue));
    run->has_task = true;
    if (job->operator_message && !job->progress.stalled)
        operator_log_note(&manager->log, "entry %" PRIu32 " of %s is starting on %s: %s",
                          job->entry, job->user, queue->name, job->operator_message);
}

static json_t *order(const char *name)
{
    return json_pack("{ss}", "order", name);
}

static void steer(struct manager *manager, struct run *run, const struct job *job,
                  const struct queue *queue)
{
    const bool paused = queue->state == QUEUE_PAUSED;

    if (run->deleting || run->told_to_abort)
        return;
    if (!run->has_task && symbiont_report(run->symbiont)->files && !paused)
        send_task(manager, run, job, queue);
    if (job->ending != ENDING_NONE) {
        symbiont_send(run->symbiont, order("abort"));
        symbiont_hurry(run->symbiont);
        run->told_to_abort = true;
    } else if (run->has_task && paused != run->told_to_pause) {
        symbiont_send(run->symbiont,
                      paused ? order("pause") : with_resumption(order("resume"), run, queue));
        run->told_to_pause = paused;
    }
}

/* Returns how soon the run needs a turn of the loop that no event will bring. */
static uint64_t drive(struct printing *printing, const struct job *job, const struct queue *queue)
{
    struct run *const known = run_of(printing, job);
    struct run *const run = known ? known : add_run(printing, job);
    const uint64_t now = uv_now(printing->manager->loop);
    const bool may_start =
        job->progress.printed || (job->ending == ENDING_NONE && queue->state != QUEUE_PAUSED);

    if (run->symbiont && !run->deleting &&
        (job->progress.printed || (job->ending != ENDING_NONE && !run->has_task)))
        dismiss_symbiont(run);
    if (!run->symbiont && !run->lost && may_start && now >= run->retry_at)
        launch(printing, run, job, queue);
    if (run->symbiont) {
        steer(printing->manager, run, job, queue);
        return symbiont_report(run->symbiont)->gone ? 0 : UINT64_MAX;
    }
    if (run->lost || run->obstacle.code || (job->ending != ENDING_NONE && !may_start))
        return 0;
    return may_start ? run->retry_at - now : UINT64_MAX;
}

static void on_nudge(uv_timer_t *timer)
{
    (void)timer;
}

static void reconcile(struct executor *executor)
{
    struct printing *const printing = (struct printing *)executor;
    const struct index *const queues = &printing->manager->database.records[RECORD_QUEUE];
    uint64_t soonest = UINT64_MAX;

    for (size_t i = printing->runs.count; i-- > 0;)
        if (!job_of(printing, printing->runs.items[i]))
            remove_run(printing, printing->runs.items[i]);
    for (size_t i = 0; i < queues->count; i++) {
        const struct job *const job = current_job(printing, queues->items[i]);
        const uint64_t wait = job ? drive(printing, job, queues->items[i]) : UINT64_MAX;

        soonest = F11_MIN(soonest, wait);
    }
    /* While the store fails nothing is collected, and its own timer brings the next turn. */
    if (soonest != UINT64_MAX && !printing->manager->store_is_failing)
        uv_timer_start(&printing->nudge, on_nudge, soonest, 0);
}

static pid_t process(struct executor *executor, const struct job *job)
{
    const struct run *const run = run_of((struct printing *)executor, job);

    return run && run->symbiont ? symbiont_process(run->symbiont) : 0;
}

static void free_printing(uv_handle_t *nudge)
{
    free(nudge->data);
}

static void close_printing(struct executor *executor)
{
    struct printing *const printing = (struct printing *)executor;

    for (size_t i = printing->runs.count; i-- > 0;)
        remove_run(printing, printing->runs.items[i]);
    index_clear(&printing->runs);
    uv_close((uv_handle_t *)&printing->nudge, free_printing);
}

struct executor *printing_open(struct manager *manager, bool rebooted)
{
    const struct index *const queues = &manager->database.records[RECORD_QUEUE];
    struct printing *const printing = spool_zeroed(sizeof *printing);

    *printing = (struct printing){{collect, reconcile, process, close_printing, NULL},
                                  manager,
                                  {.order = by_run},
                                  .nudge.data = printing};
    uv_timer_init(manager->loop, &printing->nudge);
    for (size_t i = 0; i < queues->count; i++) {
        const struct job *const job = current_job(printing, queues->items[i]);

        if (!job || job->progress.printed)
            continue;
        add_run(printing, job)->lost = rebooted || !job->restart;
        note_paper(manager, queues->items[i], false);
    }
    return &printing->executor;
}
