#include "spooler/manager/daemon.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static int starter = -1; /* the pipe on which daemon_detach's caller waits */

static pid_t fork_or_exit(void)
{
    const pid_t child = fork();

    if (child < 0) {
        perror("files11-spoold: fork");
        exit(EXIT_FAILURE);
    }
    return child;
}

void daemon_detach(void)
{
    int ends[2];
    char byte;

    close_range(STDERR_FILENO + 1, ~0U, 0);
    if (pipe2(ends, O_CLOEXEC) != 0) {
        perror("files11-spoold: pipe");
        exit(EXIT_FAILURE);
    }
    if (fork_or_exit() > 0) {
        close(ends[1]);
        _exit(read(ends[0], &byte, 1) == 1 ? EXIT_SUCCESS : EXIT_FAILURE);
    }
    close(ends[0]);
    starter = ends[1];
    setsid();
}

static void leave_starter(void)
{
    if (starter < 0)
        return;

    const int null = open("/dev/null", O_RDWR | O_CLOEXEC);

    for (int fd = STDIN_FILENO; fd <= STDERR_FILENO; fd++)
        dup2(null, fd);
    close(null);
    close(starter);
    starter = -1;
}

bool daemon_supervise(uint64_t least_seconds)
{
    for (bool again = false;; again = true) {
        const time_t began = time(NULL);
        const pid_t child = fork_or_exit();
        int status = 0;

        if (child == 0) {
            prctl(PR_SET_PDEATHSIG, SIGTERM);
            return again;
        }
        leave_starter();
        TEMP_FAILURE_RETRY(waitpid(child, &status, 0));
        if (!WIFSIGNALED(status) || (uint64_t)(time(NULL) - began) < least_seconds)
            _exit(WIFEXITED(status) ? WEXITSTATUS(status) : EXIT_FAILURE);
    }
}

/* The protocol of sd_notify(3), which is too small to link a library for. */
static void notify_systemd(void)
{
    static const char message[] = "READY=1";
    const char *const path = getenv("NOTIFY_SOCKET");
    struct sockaddr_un address = {.sun_family = AF_UNIX};

    if (!path || strlen(path) >= sizeof address.sun_path)
        return;

    const int fd = socket(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0);

    memcpy(address.sun_path, path, strlen(path));
    if (path[0] == '@')
        address.sun_path[0] = '\0';
    sendto(fd, message, strlen(message), 0, (const struct sockaddr *)&address,
           (socklen_t)(offsetof(struct sockaddr_un, sun_path) + strlen(path)));
    close(fd);
}

void daemon_ready(void)
{
    if (starter < 0)
        notify_systemd();
    else if (write(starter, "", 1) == 1)
        leave_starter();
}
