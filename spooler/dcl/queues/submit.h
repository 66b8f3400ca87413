/* Entering a job in a queue, whatever its kind. */
#ifndef F11_DCL_QUEUES_SUBMIT_H
#define F11_DCL_QUEUES_SUBMIT_H

#include "spooler/dcl/queues/ask.h"

/*
 * Adds what identifies the request and its sender to QUESTION's settings, and asks. Then sets
 * $ENTRY and, unless COMMAND has /NOIDENTIFY, says what became of the job.
 */
dcl_status queue_enter_job(struct dcl *dcl, const struct dcl_command *command,
                           const struct question *question);

#endif
