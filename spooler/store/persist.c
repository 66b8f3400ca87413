#include "spooler/store/persist.h"

#include <stdlib.h>

struct loading {
    struct database *database;
    enum record_kind kind;
};

/* Checks what the indexes rely on. */
static bool can_be_added(const struct loading *loading, const void *record, const char *key)
{
    const struct job *const job = record;

    if (loading->kind != RECORD_JOB)
        return spool_same(*(char *const *)record, key);
    return job->entry == strtoul(key, NULL, 10) && job->request && job->name && job->user &&
           (job->state == JOB_FINISHED || database_queue(loading->database, job->queue));
}

static bool load_record(void *context, const struct store_record *stored, struct condition *why)
{
    const struct loading *const loading = context;
    const struct schema *const schema = record_types[loading->kind].schema;
    json_t *const object = json_loads(stored->text, 0, NULL);
    void *const record = spool_zeroed(schema->size);
    const bool good =
        fields_decode(schema, record, object, why) && can_be_added(loading, record, stored->key);

    json_decref(object);
    if (!good) {
        fields_free(schema, record);
        free(record);
        return REFUSE_BECAUSE(why, JBC_NOQUESPACE, "the database's record of %s %s is damaged",
                              stored->kind, stored->key);
    }
    database_add(loading->database, loading->kind, record);
    database_forget_changes(loading->database);
    return true;
}

bool persist_load(struct store *store, struct database *database, struct condition *why)
{
    for (struct loading loading = {database, 0}; loading.kind < RECORD_KIND_COUNT; loading.kind++)
        if (!store->read(store, record_types[loading.kind].name, load_record, &loading, why))
            return false;
    return true;
}

static char *encode(const struct schema *schema, const void *record)
{
    json_t *const object = fields_encode(schema, record, true);
    char *const text = spool_must(json_dumps(object, JSON_COMPACT));

    json_decref(object);
    return text;
}

bool persist_changes(struct store *store, struct database *database, struct condition *why)
{
    const size_t count = database->changes.count;

    if (count == 0)
        return true;

    struct store_record *const records = spool_zeroed(count * sizeof *records);

    for (size_t i = 0; i < count; i++) {
        const struct change *const change = database->changes.items[i];
        const struct record_type *const type = &record_types[change->kind];
        const void *const record = database_changed_record(database, change);

        records[i] = (struct store_record){type->name, change->key,
                                           record ? encode(type->schema, record) : NULL};
    }

    const bool committed = store->commit(store, records, count, why);

    for (size_t i = 0; i < count; i++)
        free((char *)records[i].text);
    free(records);
    database_forget_changes(database);
    return committed;
}
