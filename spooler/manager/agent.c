#include "spooler/manager/agent.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <inttypes.h>
#include <pwd.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include "spooler/manager/confine.h"
#include "spooler/manager/job_log.h"
#include "spooler/manager/processes.h"
#include "spooler/manager/program.h"
#include "spooler/protocol/protocol.h"

enum {
    GROUP_LIMIT = 1024,
    JOB_UMASK = 027, /* VMS's default protection */
};

struct groups {
    gid_t ids[GROUP_LIMIT];
    int count;
};

/* Where the job's files are today. */
struct places {
    struct texts files;
    char *log;
    struct texts volumes;
};

static void find_groups(const struct job *job, struct groups *groups)
{
    const struct passwd *const user = geteuid() == 0 ? getpwuid(job->uid) : NULL;

    groups->count = user ? GROUP_LIMIT : 0;
    if (user && getgrouplist(user->pw_name, job->gid, groups->ids, &groups->count) < 0)
        groups->count = GROUP_LIMIT;
}

static bool become_submitter(const struct job *job, const struct groups *groups)
{
    if (geteuid() != 0)
        return geteuid() == job->uid || (errno = EPERM, false);
    return setgroups((size_t)groups->count, groups->ids) == 0 &&
           setresgid(job->gid, job->gid, job->gid) == 0 &&
           setresuid(job->uid, job->uid, job->uid) == 0;
}

/* The allocated path of FILE; NULL if its volume is not mounted, which OUTCOME then says. */
static char *locate(const struct job_file *file, struct places *places, struct outcome *outcome)
{
    char *const top = file->volume ? protocol_find_volume(file->volume) : NULL;

    if (file->volume && !top) {
        outcome->kind = OUTCOME_NO_VOLUME;
        condition_set(&outcome->condition, 0, "%s", file->volume);
        return NULL;
    }
    if (top && !texts_contain(places->volumes, top))
        texts_add(&places->volumes, top);

    char *const path = spool_format("%s%s", top ? top : "", file->path);

    free(top);
    return path;
}

static bool locate_all(const struct job *job, struct places *places, struct outcome *outcome)
{
    for (size_t i = 0; i < job->files.count; i++) {
        char *const path = locate(&job->files.items[i], places, outcome);

        if (!path)
            return false;
        texts_add(&places->files, path);
        free(path);
    }
    return !job->log.path || (places->log = locate(&job->log, places, outcome));
}

/* A job starts as a login does: with little of the manager's and nothing of the submitter's. */
static void set_environment(const struct agent_setup *setup, const struct job *job)
{
    static const char *const inherited[] = {"TZ",           "LANG",         "LC_ALL",
                                            "FILES11_NODE", "ASAN_OPTIONS", "UBSAN_OPTIONS"};
    static struct texts variables;
    const char *const slash = strrchr(setup->dcl, '/');
    const char *const path = getenv("PATH");
    char *const lines[] = {
        spool_format("PATH=%.*s%s%s", slash ? (int)(slash - setup->dcl) : 0, setup->dcl,
                     slash ? ":" : "", path ? path : "/usr/local/bin:/usr/bin:/bin"),
        spool_format("HOME=%s", job->home),
        spool_format("USER=%s", job->user),
        spool_format("LOGNAME=%s", job->user),
        spool_format(SPOOL_DIRECTORY_VARIABLE "=%s", setup->spool_directory),
        spool_format(ENTRY_VARIABLE "=%" PRIu32, job->entry),
        spool_format(QUEUE_VARIABLE "=%s", job->queue),
        spool_format(RESTART_VARIABLE "=%s", job->restarted ? "TRUE" : "FALSE"),
    };

    for (size_t i = 0; i < F11_COUNT_OF(inherited); i++)
        texts_add(&variables, getenv(inherited[i]) ? getenv(inherited[i]) : "");
    clearenv();
    for (size_t i = 0; i < F11_COUNT_OF(inherited); i++)
        if (*variables.items[i])
            setenv(inherited[i], variables.items[i], true);
    for (size_t i = 0; i < F11_COUNT_OF(lines); i++)
        putenv(lines[i]);
    if (job->restart_value)
        setenv(RESTART_VALUE_VARIABLE, job->restart_value, true);
}

/*
 * As on VMS, subprocesses end with the job and detached ones, such as a mount's driver, do not.
 * Under a CPU limit none may stay, since it would go on uncounted.
 */
static void end_subprocesses(const struct job *job)
{
    pid_t reaped;

    while ((reaped = waitpid(-1, NULL, WNOHANG)) > 0)
        continue;
    if (reaped < 0)
        return;
    processes_kill((struct kin){.session = job->confinement.limits.cpu_ms ? 0 : getpid()});
    while (waitpid(-1, NULL, WNOHANG) > 0)
        continue;
}

static void run_files(const struct agent_setup *setup, const struct job *job,
                      const struct places *places, struct job_log *log, bool has_cgroup)
{
    struct agent_report *const report = setup->report;
    struct condition *const status = &report->outcome.condition;
    const struct program_setup programs = {job, setup->dcl, log->fd, has_cgroup};

    set_environment(setup, job);
    if (chdir(job->home) != 0 && chdir("/") != 0)
        _exit(EXIT_FAILURE);
    report->killed = program_run_all(&programs, places->files, status);
    end_subprocesses(job);
    if (report->cut_short) {
        job_log_message(log, &(struct condition){.code = report->cut_short});
        _exit(EXIT_FAILURE);
    }
    if (*status->detail || status->code == JOB_EXCPUTIM)
        job_log_message(log, status);
    if (status->code != JOB_EXCPUTIM && !report->killed)
        job_log_close(log, job, places->volumes.count);
    if (!job->log_keep && !job->log_print)
        job_log_delete(log);
    for (size_t i = 0; i < job->files.count && !report->killed; i++)
        if (job->files.items[i].delete)
            unlink(places->files.items[i]);
}

static void act(const struct agent_setup *setup, const struct job *job, const struct groups *groups,
                pid_t runner)
{
    struct outcome *const outcome = &setup->report->outcome;
    static struct places places;
    static struct job_log log;
    char name[sizeof "BATCH_4294967295"];

    snprintf(name, sizeof name, "BATCH_%" PRIu32, job->entry);
    prctl(PR_SET_NAME, name);
    setsid();
    close_range(STDERR_FILENO + 1, ~0U, 0);
    umask(JOB_UMASK);
    job_log_begin(&log);
    outcome->kind = OUTCOME_COMPLETED;

    const bool has_cgroup = confine_enter(&job->confinement, setup->cgroup);

    if (!become_submitter(job, groups)) {
        condition_set(&outcome->condition, JBC_CREPRCFAL, "cannot become %s: %s", job->user,
                      strerror(errno));
        return;
    }
    /* The user may not look inside, since the runner believes what is reported from here. */
    prctl(PR_SET_DUMPABLE, 0);
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (getppid() == runner && locate_all(job, &places, outcome) &&
        job_log_open(&log, places.log, &outcome->condition))
        run_files(setup, job, &places, &log, has_cgroup);
}

pid_t agent_start(const struct agent_setup *setup, const struct job *job)
{
    const pid_t runner = getpid();
    struct groups groups;

    find_groups(job, &groups);

    const pid_t agent = fork();

    if (agent != 0)
        return agent;
    act(setup, job, &groups, runner);
    setup->report->finished = true;
    _exit(EXIT_SUCCESS);
}
