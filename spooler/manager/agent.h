/*
 * The first process of a batch job, which VMS would call BATCH_n. It becomes the submitter, and
 * only then finds the job's files, makes the log and runs them.
 */
#ifndef F11_MANAGER_AGENT_H
#define F11_MANAGER_AGENT_H

#include <sys/types.h>

#include "spooler/queue/lifecycle.h"

/* In memory that the agent and its runner share. */
struct agent_report {
    _Atomic uint32_t cut_short; /* from the runner: why it is killing the job */
    bool finished;
    bool killed; /* a signal ended the job's program */
    struct outcome outcome;
};

struct agent_setup {
    const char *spool_directory;
    char *dcl;
    char *cgroup; /* NULL if the job has none */
    struct agent_report *report;
};

/* The agent leads a new session. Returns its process id, or -1 with errno set. */
pid_t agent_start(const struct agent_setup *setup, const struct job *job);

#endif
