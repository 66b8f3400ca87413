/* A way to damage the sample volume for each of the checker's findings. */
#ifndef F11_TESTS_DAMAGE_H
#define F11_TESTS_DAMAGE_H

#include "common/check/check.h"

struct damage {
    enum f11_problem problem;
    void (*inflict)(struct f11_device *device);
    const char *path;   /* that the finding names */
    const char *victim; /* the one file that may lose its data or name, or NULL */
    enum f11_level level;
};

extern const struct damage damages[];
extern const int damage_count;

#endif
