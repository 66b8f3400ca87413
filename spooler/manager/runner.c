#include "spooler/manager/runner.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "spooler/manager/agent.h"
#include "spooler/manager/confine.h"
#include "spooler/manager/processes.h"
#include "spooler/protocol/protocol.h"

enum {
    SHORTEST_CPU_CHECK_MS = 20,
    STOP_ROUNDS = 20,
    ROUND_MS = 5,
    AGENT_GRACE_ROUNDS = 400,
};

struct run {
    const struct job *job;
    pid_t agent;
    bool agent_ended;
    struct agent_report *report;
};

bool run_record_read(int fd, struct run_record *record)
{
    return pread(fd, record, sizeof *record, 0) == sizeof *record &&
           record->version == RUN_RECORD_VERSION;
}

bool run_record_write(int fd, const struct run_record *record)
{
    return pwrite(fd, record, sizeof *record, 0) == sizeof *record;
}

void runner_signals(sigset_t *signals)
{
    sigemptyset(signals);
    sigaddset(signals, SIGCHLD);
    sigaddset(signals, SIGTERM);
    sigaddset(signals, RUNNER_SIGNAL);
}

/* Returns whether any child is left. */
static bool reap(struct run *run)
{
    pid_t pid;

    while ((pid = waitpid(-1, NULL, WNOHANG)) > 0)
        run->agent_ended |= pid == run->agent;
    return pid == 0;
}

static void suspend(void)
{
    for (int round = 0; round < STOP_ROUNDS && processes_signal((struct kin){0}, SIGSTOP) > 0;
         round++)
        poll(NULL, 0, ROUND_MS);
}

/* The agent is given a moment to say in the log why the job ended. */
static void cut_short(struct run *run, uint32_t reason)
{
    run->report->cut_short = reason;
    kill(run->agent, SIGCONT);
    for (int round = 0; round < AGENT_GRACE_ROUNDS && !run->agent_ended; round++) {
        processes_kill((struct kin){.spared = run->agent});
        poll(NULL, 0, ROUND_MS);
        reap(run);
    }
    processes_kill((struct kin){0});
    run->agent_ended = true;
}

/* The limit cannot be reached sooner than with every processor busy, so few checks are needed. */
static struct timespec cpu_check_delay(int64_t left_ms)
{
    const int64_t delay = F11_MAX(left_ms / sysconf(_SC_NPROCESSORS_CONF), SHORTEST_CPU_CHECK_MS);

    return (struct timespec){delay / 1000, delay % 1000 * 1000000};
}

static void supervise(struct run *run)
{
    const int64_t limit = run->job->confinement.limits.cpu_ms;
    int64_t used = 0;
    sigset_t signals;

    runner_signals(&signals);
    while (!run->agent_ended) {
        const struct timespec delay = limit ? cpu_check_delay(limit - used) : (struct timespec){0};
        siginfo_t info = {0};
        const int signal = sigtimedwait(&signals, &info, limit ? &delay : NULL);
        const bool ordered = signal == RUNNER_SIGNAL;

        reap(run);
        if (run->agent_ended)
            break;
        if (signal == SIGTERM || (ordered && info.si_value.sival_int == RUN_ABORT))
            cut_short(run, JBC_JOBABORT);
        else if (limit && (used = processes_cpu_ms()) >= limit)
            cut_short(run, JOB_EXCPUTIM);
        else if (ordered && info.si_value.sival_int == RUN_SUSPEND)
            suspend();
        else if (ordered)
            processes_signal((struct kin){0}, SIGCONT);
    }
}

static bool manager_is_gone(void)
{
    struct pollfd socket = {RUNNER_SOCKET_FD, POLLIN, 0};

    return poll(&socket, 1, 0) > 0 && socket.revents & POLLHUP;
}

static struct outcome judge(const struct agent_report *report)
{
    struct outcome outcome = {OUTCOME_COMPLETED, {.code = JOB_EXCPUTIM}};

    /* A job that was killed along with the manager has suffered a crash, not made an error. */
    if (report->finished && !(report->killed && manager_is_gone()))
        return report->outcome;
    if (report->cut_short == JOB_EXCPUTIM)
        return outcome;
    if (report->cut_short || manager_is_gone())
        outcome.kind = OUTCOME_INTERRUPTED;
    else
        condition_set(&outcome.condition, JOB_ABORT, "the job's first process was killed");
    return outcome;
}

/* Returns whether this runner can take another job. */
static bool run_job(struct agent_setup *setup, const struct job *job, const char *parent_cgroup)
{
    struct run run = {.job = job, .report = setup->report};
    struct run_record record;

    if (!run_record_read(RUNNER_RECORD_FD, &record))
        return false;
    record.outcome.kind = OUTCOME_INTERRUPTED;
    if (!run_record_write(RUNNER_RECORD_FD, &record))
        return false;
    *run.report = (struct agent_report){0};
    setup->cgroup = confine_make_cgroup(parent_cgroup, job);
    run.agent = record.session = agent_start(setup, job);
    if (run.agent < 0) {
        record.outcome.kind = OUTCOME_COMPLETED;
        condition_set(&record.outcome.condition, JBC_CREPRCFAL, "%s", strerror(errno));
    } else {
        run_record_write(RUNNER_RECORD_FD, &record);
        supervise(&run);
        if (!run.report->finished)
            processes_kill((struct kin){0});
        record.outcome = judge(run.report);
    }

    /* A process that the job detached must not be taken for part of the next one. */
    const bool has_children = reap(&run);

    if (setup->cgroup)
        rmdir(setup->cgroup);
    spool_assign(&setup->cgroup, NULL);
    record.ended = true;
    return run_record_write(RUNNER_RECORD_FD, &record) && !has_children;
}

static struct job *receive_job(FILE *orders)
{
    char *line = NULL;
    size_t size = 0;
    json_t *const order = getline(&line, &size, orders) > 0 ? json_loads(line, 0, NULL) : NULL;
    struct job *job = spool_zeroed(sizeof *job);
    struct condition why;

    if (!fields_decode(&job_schema, job, order, &why)) {
        job_free(job);
        job = NULL;
    }
    json_decref(order);
    free(line);
    return job;
}

int runner_main(const char *spool_directory, const char *cgroup)
{
    FILE *const orders = fdopen(RUNNER_SOCKET_FD, "r");
    struct agent_setup setup = {
        .spool_directory = spool_directory,
        .dcl = protocol_program("dcl"),
        .report = mmap(NULL, sizeof *setup.report, PROT_READ | PROT_WRITE,
                       MAP_SHARED | MAP_ANONYMOUS, -1, 0),
    };
    bool reusable = orders && setup.report != MAP_FAILED;

    prctl(PR_SET_NAME, RUNNER_NAME);
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    tzset();
    for (struct job *job; reusable && (job = receive_job(orders)); job_free(job))
        reusable = run_job(&setup, job, cgroup) && send(RUNNER_SOCKET_FD, "", 1, MSG_NOSIGNAL) == 1;
    free(setup.dcl);
    return EXIT_SUCCESS;
}
