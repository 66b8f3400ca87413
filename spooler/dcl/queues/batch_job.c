#include "spooler/dcl/queues/batch_job.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>

#include "spooler/dcl/base/words.h"
#include "spooler/dcl/files/streams.h"
#include "spooler/dcl/language/interpreter.h"
#include "spooler/dcl/queues/ask.h"
#include "spooler/protocol/protocol.h"
#include "spooler/queue/memory.h"

static struct dcl_batch_job job_from_environment(void)
{
    return (struct dcl_batch_job){.entry = queue_own_entry(),
                                  .restarted = spool_same(getenv(RESTART_VARIABLE), "TRUE"),
                                  .restart_value = getenv(RESTART_VALUE_VARIABLE)};
}

void dcl_join_batch_job(struct dcl *dcl)
{
    const struct dcl_batch_job job = job_from_environment();

    if (job.entry)
        dcl_become_batch_job(dcl, &job);
}

void dcl_run_for_manager(struct dcl *dcl, const char *count, struct dcl_list operands)
{
    const size_t files = F11_MIN(strtoul(count, NULL, 10), operands.count);
    const bool is_awaited = fcntl(BATCH_STATUS_FD, F_SETFD, FD_CLOEXEC) == 0;
    struct dcl_batch_job job = job_from_environment();

    for (size_t i = 0; i < files; i++)
        dcl_list_add(dcl, &job.files, dcl_quote(dcl, operands.items[i]));
    job.parameters = (struct dcl_list){operands.items + files, operands.count - files};
    /* The log is read while the job runs, and must be whole if the job is killed. */
    setvbuf(stdout, NULL, _IOLBF, 0);

    const dcl_status status = dcl_run_batch_job(dcl, &job);

    if (is_awaited)
        dcl_write_all(BATCH_STATUS_FD, &status, sizeof status);
}
