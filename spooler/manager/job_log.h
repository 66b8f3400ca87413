/* A batch job's log: a new version for each run, closed by what the run has cost. */
#ifndef F11_MANAGER_JOB_LOG_H
#define F11_MANAGER_JOB_LOG_H

#include <time.h>

#include "spooler/queue/job.h"

struct job_log {
    int fd;
    char *path; /* of the very version that was made; NULL if the log is no file */
    int io_counts_fd;
    struct timespec began;
};

/* Starts the clock. The counters can be opened only before the process changes its user. */
void job_log_begin(struct job_log *log);

/* PATH ends in ";" if it is on a volume, and is NULL for no log. */
bool job_log_open(struct job_log *log, const char *path, struct condition *why);

void job_log_message(const struct job_log *log, const struct condition *condition);

/* Writes the closing block, for this process's children. */
void job_log_close(const struct job_log *log, const struct job *job, size_t volumes);

void job_log_delete(const struct job_log *log);

#endif
