#include "tests/unit/second_opinion.h"

#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "tests/unit/unit.h"

/* The build says where the tree is; without it, the tests must be run from there. */
#ifndef TOP_DIRECTORY
#define TOP_DIRECTORY "."
#endif

#define VERIFIER TOP_DIRECTORY "/../shared/tools/f11verify"

/* The verifier ends when this process does, and so closes its input. */
static struct {
    int image;
    int questions;
    FILE *answers;
    bool is_missing;
} verifier;

static void require(bool holds)
{
    if (!holds) {
        perror("the independent checker");
        abort();
    }
}

void second_opinion_start(void)
{
    char *const words[] = {"python3", TOP_DIRECTORY "/tests/unit/second_opinion.py", VERIFIER,
                           NULL};
    posix_spawn_file_actions_t actions;
    int input[2] = {0};
    int output[2] = {0};
    pid_t child;

    verifier.is_missing = access(VERIFIER, R_OK) != 0;
    if (verifier.is_missing) {
        puts("skipped the independent checker, which needs ../shared");
        fflush(stdout);
        return;
    }
    verifier.image = memfd_create("image", 0);
    require(verifier.image >= 0 && pipe2(input, O_CLOEXEC) == 0 && pipe2(output, O_CLOEXEC) == 0);
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, input[0], STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, output[1], STDOUT_FILENO);
    require(posix_spawnp(&child, words[0], &actions, NULL, words, environ) == 0);
    posix_spawn_file_actions_destroy(&actions);
    close(input[0]);
    close(output[1]);
    verifier.questions = input[1];
    verifier.answers = fdopen(output[0], "r");
}

const char *second_opinion(struct f11_device *device)
{
    static char answer[1024];
    const size_t size = (size_t)f11_bytes(device->blocks);

    if (verifier.is_missing)
        return "";

    void *const bytes = malloc(size);

    assert_ok(f11_device_read(device, 0, bytes, size));
    require(pwrite(verifier.image, bytes, size, 0) == (ssize_t)size);
    free(bytes);
    require(ftruncate(verifier.image, (off_t)size) == 0);
    dprintf(verifier.questions, "/proc/self/fd/%d\n", verifier.image);
    require(fgets(answer, sizeof answer, verifier.answers));
    answer[strcspn(answer, "\n")] = '\0';
    return answer;
}
