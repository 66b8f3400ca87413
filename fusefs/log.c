#include "fusefs/log.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>
#include <syslog.h>

/* A program that keeps trying a full disk must not fill the host's with the log. */
enum {
    MOST_LINES_A_SECOND = 20
};

enum f11_status log_open(struct log *log, const char *image, const char *path,
                         struct f11_error *error)
{
    *log = (struct log){.lock = PTHREAD_MUTEX_INITIALIZER, .image = image, .to_terminal = true};
    if (!path)
        return F11_OK;
    log->file = fopen(path, "ae");
    return log->file ? F11_OK
                     : F11_FAIL(error, F11_HOST_ERROR, "log=%s: %s", path, strerror(errno));
}

void log_detach(struct log *log)
{
    log->to_terminal = false;
    openlog("mount.files11", LOG_PID, LOG_DAEMON);
}

void log_close(struct log *log)
{
    if (log->file)
        fclose(log->file);
}

static void put_line(struct log *log, int priority, const char *text)
{
    if (log->file) {
        char stamp[sizeof "2000-01-01T00:00:00+0000"];
        struct tm fields;

        strftime(stamp, sizeof stamp, "%FT%T%z", localtime_r(&(time_t){time(NULL)}, &fields));
        fprintf(log->file, "%s %s: %s\n", stamp, log->image, text);
        fflush(log->file);
    }
    if (log->to_terminal)
        fprintf(stderr, "mount.files11: %s: %s\n", log->image, text);
    else if (!log->file)
        syslog(priority, "%s: %s", log->image, text);
}

void log_notice(struct log *log, const char *format, ...)
{
    char text[LOG_LINE_SIZE];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    pthread_mutex_lock(&log->lock);
    put_line(log, LOG_NOTICE, text);
    pthread_mutex_unlock(&log->lock);
}

void log_error(void *context, const char *text)
{
    struct log *const log = context;
    const time_t now = time(NULL);

    pthread_mutex_lock(&log->lock);
    if (now != log->second)
        log->lines_this_second = 0;
    log->second = now;

    /* A new kind of error always gets through. */
    const bool is_new_kind = strncmp(text, log->last_error, strcspn(text, ",")) != 0;

    if (log->lines_this_second++ < MOST_LINES_A_SECOND ||
        (is_new_kind && log->lines_this_second < 100 * MOST_LINES_A_SECOND))
        put_line(log, LOG_ERR, text);
    snprintf(log->last_error, sizeof log->last_error, "%s", text);
    pthread_mutex_unlock(&log->lock);
}

void log_write_last_error(struct log *log, FILE *out)
{
    pthread_mutex_lock(&log->lock);
    fputs(log->last_error, out);
    pthread_mutex_unlock(&log->lock);
}
