/* The operator log, in OPCOM's layout. Notes wait until what they tell of has been committed. */
#ifndef F11_MANAGER_OPERATOR_LOG_H
#define F11_MANAGER_OPERATOR_LOG_H

#include <stdint.h>

#include "common/base/vms_time.h"
#include "spooler/queue/memory.h"

struct operator_log {
    const char *node;
    struct texts notes;
};

void operator_log_note(struct operator_log *log, const char *format, ...) F11_PRINTF(2, 3);

/* Appends the notes to operator.log in the current directory. */
void operator_log_flush(struct operator_log *log);
void operator_log_discard(struct operator_log *log);

/* The present moment, to the hundredth of a second, as VMS shows it in logs. */
void log_timestamp(char text[F11_TIME_TEXT_SIZE]);

#endif
