/* files11-symbiont: the standard print symbiont, which the queue manager starts for each job. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "spooler/symbiont/printer.h"

static int explain(const char *argument)
{
    if (strcmp(argument, "--version") == 0) {
        puts(STANDARD_SYMBIONT " " VERSION);
        return EXIT_SUCCESS;
    }

    const bool asked = strcmp(argument, "--help") == 0;

    fputs("Usage: " STANDARD_SYMBIONT "\n"
          "Prints one job for files11-spoold, which starts it. To print, use dcl's PRINT.\n",
          asked ? stdout : stderr);
    return asked ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int argc, char **argv)
{
    struct link link = {0};
    struct task task = {0};
    struct condition why;

    if (argc > 1 || isatty(STDIN_FILENO))
        return explain(argc > 1 ? argv[1] : "");
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);

    const bool understood = link_receive_task(&link, &task, &why);

    if (understood)
        printer_run(&task, &link);
    else
        link_stalled(&link, STANDARD_SYMBIONT " %s", why.detail);
    fields_free(&task_schema, &task);
    link_close(&link);
    return understood ? EXIT_SUCCESS : EXIT_FAILURE;
}
