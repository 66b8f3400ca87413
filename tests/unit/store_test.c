/* What every store must do. Only open_store knows which one is under test. */
#include <stdlib.h>
#include <unistd.h>

#include "spooler/store/persist.h"
#include "spooler/store/sqlite_store.h"
#include "tests/unit/unit.h"

static char path[] = "/tmp/files11-store-XXXXXX";
static struct store *store;
static struct condition why;

static void open_store(void)
{
    store = sqlite_store_open(path, (struct sqlite_options){50, 100}, &why);
    ck_assert_msg(store, "%s", why.detail);
}

static void set_up(void)
{
    close(mkstemp(path));
    open_store();
}

static void tear_down(void)
{
    store->close(store);
    unlink(path);
}

static bool append_record(void *context, const struct store_record *record,
                          struct condition *unused)
{
    char **const text = context;
    char *const longer = spool_format("%s%s=%s ", *text, record->key, record->text);

    (void)unused;
    free(*text);
    *text = longer;
    return true;
}

static void assert_after_reopening(const char *kind, const char *expected)
{
    char *text = spool_zeroed(1);

    store->close(store);
    open_store();
    ck_assert(store->read(store, kind, append_record, &text, &why));
    ck_assert_str_eq(text, expected);
    free(text);
}

START_TEST(records_are_added_replaced_and_removed)
{
    const struct store_record first[] = {
        {"form", "B", "2"}, {"form", "A", "1"}, {"form", "C", "3"}, {"queue", "A", "4"}};
    const struct store_record second[] = {
        {"form", "A", "'; --"}, {"form", "B", NULL}, {"form", "Z", NULL}};

    ck_assert(store->commit(store, first, F11_COUNT_OF(first), &why));
    assert_after_reopening("form", "A=1 B=2 C=3 ");
    ck_assert(store->commit(store, second, F11_COUNT_OF(second), &why));
    assert_after_reopening("form", "A='; -- C=3 ");
    assert_after_reopening("queue", "A=4 ");
}
END_TEST

START_TEST(a_commit_that_fails_leaves_nothing)
{
    const struct store_record records[] = {{"form", "A", "1"}, {"form", NULL, "no key"}};

    ck_assert(!store->commit(store, records, F11_COUNT_OF(records), &why));
    ck_assert(store->commit(store, &(struct store_record){"form", "B", "2"}, 1, &why));
    assert_after_reopening("form", "B=2 ");
}
END_TEST

/* The stored form is frozen: a database of version 1 must always be read like this. */
START_TEST(version_one_is_read)
{
    const struct store_record records[] = {
        {"queue", "NIGHT",
         "{\"name\":\"NIGHT\",\"kind\":\"batch\",\"job_limit\":3,\"characteristics\":[127],"
         "\"protection\":\"(S:M,O:D,G:R,W:S)\",\"from_a_later_release\":1}"},
        {"job", "0000000041",
         "{\"entry\":41,\"request\":\"r\",\"name\":\"PAYROLL\",\"user\":\"moss\",\"queue\":"
         "\"NIGHT\",\"state\":\"timed_release\",\"after\":1931479200000,\"files\":[{\"volume\":"
         "\"WORK\",\"path\":\"/JOBS/PAYROLL.COM;3\"}]}"},
    };
    struct database database;

    database_init(&database);
    ck_assert(store->commit(store, records, F11_COUNT_OF(records), &why));
    ck_assert(persist_load(store, &database, &why));

    const struct queue *const queue = database_queue(&database, "NIGHT");
    const struct job *const job = database_job(&database, 41);

    ck_assert(queue_is_batch(queue) && number_set_has(queue->characteristics, 127));
    ck_assert_uint_eq(queue->counts[JOB_TIMED], 1);
    ck_assert_int_eq(job_deadline(job), 1931479200000);
    ck_assert_str_eq(job->files.items[0].volume, "WORK");
    ck_assert_uint_eq(database.changes.count, 0);
    database_free(&database);
}
END_TEST

void unit_add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, set_up, tear_down);
    tcase_add_test(tests, records_are_added_replaced_and_removed);
    tcase_add_test(tests, a_commit_that_fails_leaves_nothing);
    tcase_add_test(tests, version_one_is_read);
}
