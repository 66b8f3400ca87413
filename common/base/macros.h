/* Small generic helpers. The macros evaluate their arguments more than once. */
#ifndef F11_BASE_MACROS_H
#define F11_BASE_MACROS_H

#include <stdint.h>

#define F11_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))
#define F11_MIN(a, b) ((a) < (b) ? (a) : (b))
#define F11_MAX(a, b) ((a) > (b) ? (a) : (b))
#define F11_PRINTF(format_index, first) __attribute__((format(printf, format_index, first)))

static inline uint64_t f11_divide_up(uint64_t value, uint64_t unit)
{
    return value / unit + (value % unit != 0);
}

static inline uint64_t f11_round_up(uint64_t value, uint64_t unit)
{
    return f11_divide_up(value, unit) * unit;
}

#endif
