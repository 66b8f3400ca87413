/* Runs the files of a batch job: "#!" scripts by their interpreters, and the rest by dcl. */
#ifndef F11_MANAGER_PROGRAM_H
#define F11_MANAGER_PROGRAM_H

#include "spooler/queue/job.h"

struct program_setup {
    const struct job *job;
    const char *dcl;
    int log;
    bool has_cgroup;
};

/*
 * PATHS are those of the job's files. Stops at the first that ends with an error. Returns true if
 * a signal ended it. STATUS has a detail if the file itself will not have explained it.
 */
bool program_run_all(const struct program_setup *setup, struct texts paths,
                     struct condition *status);

#endif
