#include "spooler/manager/confine.h"

#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <linux/mempolicy.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "spooler/manager/processes.h"
#include "spooler/queue/limits.h"

#define CGROUP_ROOT "/sys/fs/cgroup"

enum {
    /* VMS pages a job that outgrows its extent; RLIMIT_DATA fails it. So tiny ones are raised. */
    LEAST_DATA_LIMIT_MIB = 64,
    NODE_MASK_BITS = 1024,
    LIST_SIZE = 4096,
};

static bool write_setting(const char *directory, const char *name, const char *value)
{
    char *const path = spool_format("%s/%s", directory, name);
    const int fd = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0644);
    const bool written = fd >= 0 && write(fd, value, strlen(value)) >= 0;

    if (fd >= 0)
        close(fd);
    free(path);
    return written;
}

static bool read_setting(const char *directory, const char *name, char text[LIST_SIZE])
{
    char *const path = spool_format("%s/%s", directory, name);
    const bool found = read_small_file(path, text, LIST_SIZE);

    free(path);
    return found;
}

static bool controls_memory(const char *cgroup)
{
    char controllers[LIST_SIZE];

    return read_setting(cgroup, "cgroup.controllers", controllers) && strstr(controllers, "memory");
}

/* A cgroup that hands out memory may hold no process, so the manager moves down into a leaf. */
static char *take_own_cgroup(void)
{
    char text[LIST_SIZE];

    if (!read_small_file("/proc/self/cgroup", text, sizeof text) || strncmp(text, "0::", 3) != 0)
        return NULL;

    char *own = spool_format(CGROUP_ROOT "%.*s", (int)strcspn(text + 3, "\n"), text + 3);
    char *const leaf = spool_format("%s/manager", own);
    char *end = text;
    const bool alone = read_setting(own, "cgroup.procs", text) &&
                       strtol(text, &end, 10) == getpid() && strcmp(end, "\n") == 0;

    if (!alone || !controls_memory(own) || (mkdir(leaf, 0755) != 0 && access(leaf, F_OK) != 0) ||
        !write_setting(leaf, "cgroup.procs", "0"))
        spool_assign(&own, NULL);
    free(leaf);
    return own;
}

char *confine_prepare_cgroup(const char *chosen)
{
    char *cgroup = chosen ? realpath(chosen, NULL) : take_own_cgroup();

    if (cgroup &&
        !(controls_memory(cgroup) && write_setting(cgroup, "cgroup.subtree_control", "+memory")))
        spool_assign(&cgroup, NULL);
    return cgroup;
}

static bool write_pagelets(const char *cgroup, const char *name, uint32_t pagelets)
{
    char bytes[sizeof "18446744073709551615"];

    snprintf(bytes, sizeof bytes, "%" PRIu64, (uint64_t)pagelets * PAGELET_SIZE);
    return pagelets == 0 || write_setting(cgroup, name, bytes);
}

char *confine_make_cgroup(const char *parent, const struct job *job)
{
    const struct working_set set = job->confinement.limits.working_set;

    if (!parent || !(set.initial || set.quota || set.extent || job->confinement.disable_swapping))
        return NULL;

    char *cgroup = spool_format("%s/job-%" PRIu32, parent, job->entry);

    rmdir(cgroup);
    if (mkdir(cgroup, 0755) != 0 || !write_pagelets(cgroup, "memory.min", set.initial) ||
        !write_pagelets(cgroup, "memory.low", set.quota) ||
        !write_pagelets(cgroup, "memory.high", set.extent)) {
        rmdir(cgroup);
        spool_assign(&cgroup, NULL);
    } else if (job->confinement.disable_swapping) {
        /* A kernel without this file has no swap to disable. */
        write_setting(cgroup, "memory.swap.max", "0");
    }
    return cgroup;
}

static bool read_rad_processors(int64_t rad, char list[LIST_SIZE])
{
    char *const node = spool_format("/sys/devices/system/node/node%" PRId64, rad);
    const bool found = read_setting(node, "cpulist", list);

    free(node);
    return found;
}

bool confine_rad_exists(int64_t rad)
{
    char list[LIST_SIZE];

    /* A kernel without NUMA lists no nodes, and the whole machine is then RAD 0. */
    return rad <= 0 || read_rad_processors(rad, list);
}

static void move_to_rad(int64_t rad)
{
    unsigned long nodes[NODE_MASK_BITS / LONG_BIT] = {0};
    char list[LIST_SIZE];
    cpu_set_t processors;

    if (rad < 0 || rad >= NODE_MASK_BITS || !read_rad_processors(rad, list))
        return;
    CPU_ZERO(&processors);
    for (char *at = list; *at && *at != '\n'; at++) {
        const size_t first = strtoul(at, &at, 10);
        const size_t last = *at == '-' ? strtoul(at + 1, &at, 10) : first;

        for (size_t processor = first; processor <= last; processor++)
            CPU_SET(processor, &processors);
        if (*at != ',')
            break;
    }
    sched_setaffinity(0, sizeof processors, &processors);
    nodes[rad / LONG_BIT] = 1UL << rad % LONG_BIT;
    syscall(SYS_set_mempolicy, MPOL_PREFERRED, nodes, NODE_MASK_BITS + 1);
}

bool confine_enter(uint32_t base_priority, int64_t rad, const char *cgroup)
{
    setpriority(PRIO_PROCESS, 0, limits_nice(base_priority));
    move_to_rad(rad);
    return cgroup && write_setting(cgroup, "cgroup.procs", "0");
}

/* Zero means no limit. Nobody may go above the hard limit that the manager itself has. */
static void set_limit(int resource, rlim_t soft, rlim_t hard)
{
    struct rlimit limit;

    getrlimit((unsigned)resource, &limit);
    limit.rlim_max = hard ? F11_MIN(hard, limit.rlim_max) : limit.rlim_max;
    limit.rlim_cur = soft ? F11_MIN(soft, limit.rlim_max) : limit.rlim_max;
    setrlimit((unsigned)resource, &limit);
}

void confine_set_resource_limits(const struct limits *limits, bool has_cgroup)
{
    const rlim_t seconds = f11_divide_up((uint64_t)limits->cpu_ms, 1000);
    const rlim_t extent = (rlim_t)limits->working_set.extent * PAGELET_SIZE;
    const rlim_t data = F11_MAX(extent, (rlim_t)LEAST_DATA_LIMIT_MIB << 20);

    set_limit(RLIMIT_CPU, seconds, seconds ? seconds + 1 : 0);
    set_limit(RLIMIT_RSS, (rlim_t)limits->working_set.quota * PAGELET_SIZE, extent);
    if (extent && !has_cgroup)
        set_limit(RLIMIT_DATA, data, data);
}

static bool may_take_nice(int nice)
{
    enum {
        CAP_SYS_NICE_BIT = 23,
        NICE_CEILING = 20,
    };
    char status[LIST_SIZE];
    struct rlimit limit;

    getrlimit(RLIMIT_NICE, &limit);
    if (nice >= getpriority(PRIO_PROCESS, 0) || (rlim_t)(NICE_CEILING - nice) <= limit.rlim_cur)
        return true;
    read_small_file("/proc/self/status", status, sizeof status);

    const char *const capabilities = strstr(status, "CapEff:");

    return capabilities &&
           strtoull(capabilities + strlen("CapEff:"), NULL, 16) >> CAP_SYS_NICE_BIT & 1;
}

void confine_list_shortfalls(const struct queue *queue, const char *cgroup, struct texts *notes)
{
    if (queue->generic)
        return;
    if (!may_take_nice(limits_nice(queue->base_priority)))
        texts_add(notes, "/BASE_PRIORITY: the manager may not lower a nice value that far");
    if (!confine_rad_exists(queue->rad))
        texts_add(notes, "/RAD: the host has no such NUMA node");
    if (cgroup)
        return;
    if (queue->disable_swapping)
        texts_add(notes, "/DISABLE_SWAPPING: the manager has no memory cgroup");
    if (queue->working_set.initial)
        texts_add(notes, "/WSDEFAULT: the manager has no memory cgroup");
    if (queue->working_set.quota)
        texts_add(notes, "/WSQUOTA: the manager has no memory cgroup");
    if (queue->working_set.extent) {
        char *const note = spool_format("/WSEXTENT: the manager has no memory cgroup; it limits "
                                        "each process's data instead, to no less than %d MiB",
                                        LEAST_DATA_LIMIT_MIB);

        texts_add(notes, note);
        free(note);
    }
}
