/* The driver's log. An errno says little, so the VMS condition behind it is recorded here. */
#ifndef FUSEFS_LOG_H
#define FUSEFS_LOG_H

#include <pthread.h>
#include <stdio.h>
#include <time.h>

#include "common/base/status.h"

enum {
    LOG_LINE_SIZE = 1024
};

struct log {
    pthread_mutex_t lock;
    const char *image;
    FILE *file;       /* -o log, or NULL */
    bool to_terminal; /* standard error, until the driver leaves it for the system log */
    char last_error[LOG_LINE_SIZE];
    time_t second;
    unsigned lines_this_second;
};

enum f11_status log_open(struct log *log, const char *image, const char *path,
                         struct f11_error *error);
void log_detach(struct log *log);
void log_close(struct log *log);

void log_notice(struct log *log, const char *format, ...) F11_PRINTF(2, 3);

/* Also becomes the last error. CONTEXT is a struct log. */
void log_error(void *context, const char *text);

void log_write_last_error(struct log *log, FILE *out);

#endif
