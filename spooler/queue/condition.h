/* The condition values with which requests are answered and jobs end, as VMS numbers them. */
#ifndef F11_QUEUE_CONDITION_H
#define F11_QUEUE_CONDITION_H

#include <stdbool.h>
#include <stdint.h>

#include "common/base/macros.h"

enum {
#define CONDITION(name, facility, ident, code, text) name = (code),
#include "spooler/queue/conditions.def"
};

enum {
    CONDITION_DETAIL_SIZE = 512
};

struct condition {
    uint32_t code;                      /* odd for success */
    char detail[CONDITION_DETAIL_SIZE]; /* the particulars, or empty */
};

/* "%JBC-E-NOSUCHQUE, no such queue", and ": DETAIL" unless that is NULL or empty. Allocated. */
char *condition_text(uint32_t code, const char *detail);

void condition_set(struct condition *condition, uint32_t code, const char *format, ...)
    F11_PRINTF(3, 4);

/* Both fill in CONDITION and yield false. */
#define REFUSE(condition, code) (condition_set(condition, code, "%s", ""), false)
#define REFUSE_BECAUSE(condition, code, ...) (condition_set(condition, code, __VA_ARGS__), false)

#endif
