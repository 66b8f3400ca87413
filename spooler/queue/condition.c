#include "spooler/queue/condition.h"

#include <stdarg.h>
#include <stdio.h>

#include "spooler/queue/memory.h"

enum {
    SEVERITY_MASK = 7,
    VALUE_MASK = 0x0FFFFFFF,
};

static const struct {
    uint32_t code;
    const char *facility;
    const char *rest;
} messages[] = {
#define CONDITION(name, facility, ident, code, text) {code, #facility, #ident ", " text},
#include "spooler/queue/conditions.def"
};

char *condition_text(uint32_t code, const char *detail)
{
    const char severity = "WSEIF???"[code & SEVERITY_MASK];
    const char *const colon = detail && *detail ? ": " : "";

    for (size_t i = 0; i < F11_COUNT_OF(messages); i++)
        if (messages[i].code == (code & VALUE_MASK))
            return spool_format("%%%s-%c-%s%s%s", messages[i].facility, severity, messages[i].rest,
                                colon, *colon ? detail : "");
    return spool_format("%%NONAME-%c-NOMSG, Message number %08X%s%s", severity, code, colon,
                        *colon ? detail : "");
}

void condition_set(struct condition *condition, uint32_t code, const char *format, ...)
{
    va_list arguments;

    va_start(arguments, format);
    vsnprintf(condition->detail, sizeof condition->detail, format, arguments);
    va_end(arguments);
    condition->code = code;
}
