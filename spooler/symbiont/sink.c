#include "spooler/symbiont/sink.h"

#include <string.h>

#include "common/base/macros.h"

void sink_flush(struct sink *sink)
{
    if (sink->drain && !sink->stopped && sink->used > 0)
        sink->drain(sink);
    sink->used = 0;
}

void sink_put(struct sink *sink, const void *bytes, size_t length)
{
    for (const uint8_t *at = bytes; length > 0;) {
        const size_t piece = F11_MIN(length, SINK_SIZE - sink->used);

        memcpy(sink->bytes + sink->used, at, piece);
        sink->used += piece;
        at += piece;
        length -= piece;
        if (sink->used == SINK_SIZE)
            sink_flush(sink);
    }
}

void sink_put_text(struct sink *sink, const char *text)
{
    sink_put(sink, text, strlen(text));
}

void sink_repeat(struct sink *sink, const char *text, size_t count)
{
    while (count-- > 0)
        sink_put_text(sink, text);
}
