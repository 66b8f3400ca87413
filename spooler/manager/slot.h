/* A runner as the manager sees it: starting or adopting it, and learning how its run ended. */
#ifndef F11_MANAGER_SLOT_H
#define F11_MANAGER_SLOT_H

#include <sys/resource.h>

#include "spooler/manager/manager.h"
#include "spooler/manager/runner.h"

#define RECORD_DIRECTORY "runs"

struct slot {
    uv_poll_t watcher;
    struct manager *manager;
    char *path;
    int record_fd;
    int fd; /* a socket, or the pidfd of an adopted runner; -1 once the runner is gone */
    bool adopted;
    bool retired; /* takes no further job */
    bool busy;    /* its run's outcome has not been committed */
    enum run_control told;
    uint64_t mount_changes;
    struct run_record record;
};

/* It has no runner yet. Freeing it leaves the runner's record on disk. */
struct slot *slot_new(struct manager *manager);
void slot_free(struct slot *slot);

/* Returns an errno. DESCRIPTORS is the runner's limit. */
int slot_start_runner(struct slot *slot, const struct rlimit *descriptors);

/* Opens the record NAME, which an earlier manager left. False if it holds no run. */
bool slot_read_record(struct slot *slot, const char *name);

/* Takes over that run. False if nothing can be known of it, because the machine has restarted. */
bool slot_adopt(struct slot *slot, bool rebooted);

void slot_tell(struct slot *slot, enum run_control control);

#endif
