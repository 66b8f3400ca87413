/* The workloads that the crash tests interrupt: one for each kind of operation, and a mixture. */
#ifndef F11_TESTS_WORKLOADS_H
#define F11_TESTS_WORKLOADS_H

#include "tests/unit/files.h"

enum {
    KINDS_OF_WORKLOAD = 12,
    KINDS_OF_VOLUME = 3,
    WORKLOAD_COUNT = KINDS_OF_WORKLOAD * KINDS_OF_VOLUME,
};

struct step {
    enum verb verb;
    uint32_t size;
    char path[200];
    char target[200];
    bool syncs; /* afterwards */
};

struct workload {
    char name[64];
    struct f11_device *base; /* dismounted, and with old data in all its free blocks */
    F11_ARRAY(struct step) steps;
};

void workload_make(struct workload *workload, int number);
void workload_free(struct workload *workload);

/* Opens a volume so that the same steps make the same writes. NULL if it fails. */
struct f11_volume *workload_open(struct f11_device *device);
enum f11_status workload_step(struct f11_volume *volume, const struct step *step);

#endif
