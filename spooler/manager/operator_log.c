#include "spooler/manager/operator_log.h"

#include <stdarg.h>
#include <stdio.h>

#include "spooler/queue/text.h"

#define LOG_NAME "operator.log"

enum {
    NOTE_SIZE = 2048,
    ROTATE_AT = 8 << 20,
};

void log_timestamp(char text[F11_TIME_TEXT_SIZE])
{
    struct f11_time now = f11_time_now();

    now.ticks -= now.ticks % (F11_TICKS_PER_SECOND / 100);
    f11_time_format(now, text);
}

void operator_log_note(struct operator_log *log, const char *format, ...)
{
    char note[NOTE_SIZE];
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(note, sizeof note, format, arguments);
    va_end(arguments);
    texts_add(&log->notes, text_disarm(note));
}

void operator_log_discard(struct operator_log *log)
{
    texts_clear(&log->notes);
}

void operator_log_flush(struct operator_log *log)
{
    FILE *const file = log->notes.count > 0 ? fopen(LOG_NAME, "ae") : NULL;
    char now[F11_TIME_TEXT_SIZE];

    if (file) {
        log_timestamp(now);
        for (size_t i = 0; i < log->notes.count; i++)
            fprintf(file, "%s  OPCOM  %s  %s\nMessage from user QUEUE_MANAGE on %s\n%s\n\n",
                    "%%%%%%%%%%%", now, "%%%%%%%%%%%", log->node, log->notes.items[i]);
        if (ftell(file) > ROTATE_AT)
            rename(LOG_NAME, LOG_NAME ".old");
        fclose(file);
    }
    operator_log_discard(log);
}
