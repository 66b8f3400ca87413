/* files11-spoold: the queue manager's command line, start-up and shutdown. */
#include <ctype.h>
#include <grp.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/command/gnu_options.h"
#include "common/command/value.h"
#include "spooler/manager/confine.h"
#include "spooler/manager/courier.h"
#include "spooler/manager/daemon.h"
#include "spooler/manager/request.h"
#include "spooler/manager/runner.h"
#include "spooler/manager/server.h"
#include "spooler/manager/spool.h"
#include "spooler/queue/text.h"

enum option {
    ADD,
    BACKGROUND,
    BUFFER_COUNT,
    CGROUP,
    EXTEND_QUANTITY,
    NAME_OF_MANAGER,
    NEW_VERSION,
    ON,
    OPERATOR_GROUP,
    RESTART,
    HELP,
    VERSION_OPTION,
    OPTION_COUNT,
};

static const struct f11_qualifier option_rows[OPTION_COUNT] = {
    [ADD] = {"ADD", NULL, "create an additional queue manager", 0, 0},
    [BACKGROUND] = {"BACKGROUND", NULL, "detach, and return once requests are served", 0, 0},
    [BUFFER_COUNT] = {"BUFFER_COUNT", "N", "pages of database cache, up to 1500 (50)", 0, 0},
    [CGROUP] = {"CGROUP", "DIR", "a version 2 cgroup under which jobs get their own", 0, 0},
    [EXTEND_QUANTITY] = {"EXTEND_QUANTITY", "N", "blocks by which the database grows (100)", 0, 0},
    [NAME_OF_MANAGER] = {"NAME_OF_MANAGER", "NAME", "the queue manager to start", 0, 0},
    [NEW_VERSION] = {"NEW_VERSION", NULL, "begin an empty database", 0, 0},
    [ON] = {"ON", "NODE,...", "the nodes that the queue manager may run on", F11_LIST, 0},
    [OPERATOR_GROUP] = {"OPERATOR_GROUP", "GROUP", "its members are operators; remembered", 0, 0},
    [RESTART] = {"RESTART", "SECONDS", "restart after a crash, unless it came this soon (120)",
                 F11_VALUE_OPTIONAL, 0},
    [HELP] = {"HELP", NULL, "show this help", 0, 'h'},
    [VERSION_OPTION] = {"VERSION", NULL, "show the version", 0, 'V'},
};
static const struct f11_qualifier_table option_table = {option_rows, OPTION_COUNT};

struct options {
    struct f11_setting given[OPTION_COUNT];
    char *directory;
    struct sqlite_options sqlite;
    uint64_t restart_seconds;
    json_t *start; /* the start_manager request */
};

static bool has(const struct options *options, enum option option)
{
    return options->given[option].presence == F11_PRESENT;
}

/* An option's value, or else that of an environment variable, which reaches us through dcl. */
static const char *setting(const struct options *options, enum option option, const char *variable)
{
    return has(options, option) ? options->given[option].value : getenv(variable);
}

static char *upper(char *text)
{
    for (char *letter = text; *letter; letter++)
        *letter = (char)toupper((unsigned char)*letter);
    return text;
}

/* Zero asks for the default, which is already in *NUMBER. */
static enum f11_status read_size(const char *what, const char *text, uint64_t least, uint64_t most,
                                 uint32_t *number, struct f11_error *error)
{
    uint64_t value = 0;

    if (!text || (f11_value_to_number(text, &value) && value == 0))
        return F11_OK;
    F11_TRY(f11_value_number(what, text, least, most, &value, error));
    *number = (uint32_t)value;
    return F11_OK;
}

static enum f11_status read_start_request(struct options *options, struct f11_error *error)
{
    const char *const name = options->given[NAME_OF_MANAGER].value;
    char item[F11_ITEM_SIZE];

    snprintf(item, sizeof item, "%s", name ? name : DEFAULT_MANAGER);
    options->start = json_pack("{sbs{so}}", "add", has(options, ADD), "settings", "name",
                               text_to_json(upper(item)));
    if (!has(options, ON))
        return F11_OK;

    json_t *const nodes = json_array();

    json_object_set_new(json_object_get(options->start, "settings"), "on", nodes);
    for (struct f11_list list = f11_value_list(options->given[ON].value); list.next;) {
        F11_TRY(f11_value_list_take("--on", &list, item, error));
        json_array_append_new(nodes, text_to_json(upper(item)));
    }
    return F11_OK;
}

static enum f11_status read_options(int argc, char **argv, struct options *options,
                                    struct f11_error *error)
{
    size_t operands;

    *options = (struct options){.sqlite = {50, 100}, .restart_seconds = 120};
    F11_TRY(f11_gnu_parse(option_table, argc, argv, options->given, &operands, error));
    F11_TRY(read_size("BUFFER_COUNT", options->given[BUFFER_COUNT].value, 1, 1500,
                      &options->sqlite.buffer_count, error));
    F11_TRY(read_size("EXTEND_QUANTITY", options->given[EXTEND_QUANTITY].value, 10, 65535,
                      &options->sqlite.extend_quantity, error));
    if (options->given[RESTART].value)
        F11_TRY(f11_value_number("RESTART", options->given[RESTART].value, 0, UINT32_MAX,
                                 &options->restart_seconds, error));
    if (operands > 1)
        return F11_FAIL(error, F11_BAD_PARAMETER, "give at most one directory");
    if (has(options, ADD) && has(options, NEW_VERSION))
        return F11_FAIL(error, F11_CONFLICT, "a new database has no manager to add to");
    if (operands == 1) {
        char *const here = argv[1][0] == '/' ? NULL : getcwd(NULL, 0);

        options->directory = spool_format("%s%s%s", here ? here : "", here ? "/" : "", argv[1]);
        free(here);
    }
    return read_start_request(options, error);
}

static char *node_name(void)
{
    const char *const chosen = getenv("FILES11_NODE");
    char host[HOST_NAME_MAX + 1] = "";

    if (chosen && *chosen)
        return upper(spool_format("%s", chosen));
    gethostname(host, sizeof host - 1);
    return upper(spool_format("%.*s", (int)strcspn(host, "."), host));
}

static bool set_operator_group(struct manager *manager, const char *group, struct condition *why)
{
    struct node *const node = database_find(&manager->database, RECORD_NODE, manager->node);

    if (group && *group && !getgrnam(group))
        return REFUSE_BECAUSE(why, JBC_QMANNOTSTARTED, "there is no group %s", group);
    if (group)
        spool_assign(&node->operator_group, *group ? group : NULL);
    database_changed(&manager->database, RECORD_NODE, node);
    return true;
}

static bool start_queue_manager(struct manager *manager, const struct options *options,
                                struct condition *why)
{
    struct request request = request_begin(manager);

    request.body = options->start;

    const bool started = handle_start_manager(&request);

    *why = request.answer;
    json_decref(request.reply);
    return started;
}

/* After a crash the database says which managers run, and is certainly not to be replaced. */
static bool start(struct manager *manager, const struct options *options, bool after_crash,
                  struct condition *why)
{
    const char *const cgroup = setting(options, CGROUP, "FILES11_CGROUP");

    manager->cgroup = confine_prepare_cgroup(cgroup);
    if (cgroup && !manager->cgroup)
        return REFUSE_BECAUSE(why, JBC_QMANNOTSTARTED,
                              "%s is not an empty, writable cgroup that controls memory", cgroup);
    operator_log_note(&manager->log, "files11-spoold " VERSION " %s as process %d",
                      after_crash ? "restarted" : "started", getpid());
    return spool_open_database(manager, options->directory,
                               has(options, NEW_VERSION) && !after_crash, options->sqlite, why) &&
           manager_open(manager, why) &&
           set_operator_group(manager, setting(options, OPERATOR_GROUP, "FILES11_OPERATOR_GROUP"),
                              why) &&
           (after_crash || start_queue_manager(manager, options, why)) &&
           manager_settle(manager, why) && (manager->server = server_open(manager, why));
}

static void on_signal(uv_signal_t *handle, int number)
{
    (void)number;
    uv_stop(handle->loop);
}

static void close_handle(uv_handle_t *handle, void *unused)
{
    (void)unused;
    if (!uv_is_closing(handle))
        uv_close(handle, NULL);
}

static void serve(struct manager *manager)
{
    static const int endings[] = {SIGTERM, SIGINT};
    static uv_signal_t signals[F11_COUNT_OF(endings)];

    for (size_t i = 0; i < F11_COUNT_OF(endings); i++) {
        uv_signal_init(manager->loop, &signals[i]);
        uv_signal_start(&signals[i], on_signal, endings[i]);
    }
    daemon_ready();
    uv_run(manager->loop, UV_RUN_DEFAULT);
    uv_prepare_stop(&manager->settler);
    operator_log_discard(&manager->log);
    operator_log_note(&manager->log, "files11-spoold stopped");
    operator_log_flush(&manager->log);
    /* Before the clients are let go, since they may go on to dismount the database's volume. */
    manager->store->close(manager->store);
    manager->store = NULL;
    server_close(manager->server);
}

static void report_failure(struct manager *manager, bool entered, const struct condition *why)
{
    char *const cause = text_disarm(condition_text(why->code, why->detail));
    const bool is_cause = why->code != JBC_QMANNOTSTARTED;
    char *const lead = condition_text(JBC_QMANNOTSTARTED, NULL);

    fprintf(stderr, "%s%s%s\n", is_cause ? lead : "", is_cause ? "\n-" : "", cause + is_cause);
    if (entered) {
        operator_log_discard(&manager->log);
        operator_log_note(&manager->log, "%s", cause);
        operator_log_flush(&manager->log);
    }
    free(lead);
    free(cause);
}

static int run(const struct options *options)
{
    static struct manager manager;
    struct condition why;
    sigset_t none;

    if (has(options, BACKGROUND))
        daemon_detach();
    sigemptyset(&none);
    sigprocmask(SIG_SETMASK, &none, NULL);
    signal(SIGCHLD, SIG_DFL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);

    const bool after_crash = has(options, RESTART) && daemon_supervise(options->restart_seconds);

    tzset();
    manager.loop = uv_default_loop();
    manager.log.node = manager.node = node_name();
    database_init(&manager.database);

    const bool entered = spool_enter(&manager, &why);
    const bool started = entered && start(&manager, options, after_crash, &why);

    if (started)
        serve(&manager);
    else
        report_failure(&manager, entered, &why);
    manager_close(&manager);
    uv_walk(manager.loop, close_handle, NULL);
    uv_run(manager.loop, UV_RUN_DEFAULT);
    return started ? EXIT_SUCCESS : EXIT_FAILURE;
}

int main(int argc, char **argv)
{
    static struct options options;
    struct f11_error error;

    if (argc > 1 && strcmp(argv[0], RUNNER_NAME) == 0)
        return runner_main(argv[1], argv[2]);
    if (argc > 1 && strcmp(argv[0], COURIER_NAME) == 0)
        return courier_main(argv[1], argv[2]);
    if (read_options(argc, argv, &options, &error) != F11_OK) {
        fprintf(stderr, "%s\n", error.text);
        return EXIT_FAILURE;
    }
    if (has(&options, HELP)) {
        puts("Usage: files11-spoold [OPTION]... [DATABASE-DIRECTORY]\n"
             "Runs the queue manager for the spool directory FILES11_SPOOL_DIR.\n");
        f11_gnu_help(option_table, stdout);
    } else if (has(&options, VERSION_OPTION)) {
        puts("files11-spoold " VERSION);
    } else {
        return run(&options);
    }
    return EXIT_SUCCESS;
}
