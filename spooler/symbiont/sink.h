/* Where formatted text goes: a buffer, and what is done with it when it fills. */
#ifndef F11_SYMBIONT_SINK_H
#define F11_SYMBIONT_SINK_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum {
    SINK_SIZE = 64 * 1024
};

struct sink {
    void (*drain)(struct sink *sink); /* NULL to throw the text away */
    bool stopped;                     /* takes nothing more */
    size_t used;
    uint8_t bytes[SINK_SIZE];
};

void sink_put(struct sink *sink, const void *bytes, size_t length);
void sink_put_text(struct sink *sink, const char *text);
void sink_repeat(struct sink *sink, const char *text, size_t count);
void sink_flush(struct sink *sink);

#endif
