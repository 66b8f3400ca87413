/* The operator's requests: queue managers, autostart, forms and characteristics. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "spooler/manager/request.h"
#include "spooler/queue/configure.h"
#include "spooler/queue/schedule.h"
#include "spooler/queue/text.h"

/* Puts DRAFT in place of the record of its name, or adds it. */
static void keep(struct database *database, enum record_kind kind, const void *draft)
{
    const struct schema *const schema = record_types[kind].schema;
    void *const old = database_find(database, kind, *(char *const *)draft);
    void *const record = old ? old : spool_zeroed(schema->size);

    fields_copy(schema, record, draft);
    if (old)
        database_changed(database, kind, record);
    else
        database_add(database, kind, record);
}

static bool check_nodes(struct request *request, struct texts on)
{
    for (size_t i = 0; i < on.count; i++)
        if (strchr(on.items[i], '*') && (i + 1 < on.count || strcmp(on.items[i], ANY_NODE) != 0))
            return REFUSE_BECAUSE(&request->answer, JBC_INVQUAVAL,
                                  "value '%s' invalid for /ON qualifier; * stands alone and last",
                                  on.items[i]);
    return texts_contain(on, ANY_NODE) || texts_contain(on, request->manager->node) ||
           REFUSE_BECAUSE(&request->answer, JBC_QMANNOTSTARTED,
                          "no node of its /ON list is available; this one is %s",
                          request->manager->node);
}

/* What only a new process could do. */
static bool check_database(struct request *request)
{
    char *const directory = text_from_json(json_object_get(request->body, "directory"));
    const bool elsewhere =
        directory && !spool_same(directory, request->manager->database_directory);

    free(directory);
    if (elsewhere || request_flag(request, "new_version"))
        return REFUSE_BECAUSE(&request->answer, JBC_JOBQUEENA,
                              "its database is in %s; STOP/QUEUE/MANAGER/CLUSTER comes first",
                              request->manager->database_directory);
    if (request_flag(request, "tuned"))
        condition_set(&request->answer, JBC_ITMREMOVED,
                      "/BUFFER_COUNT, /EXTEND_QUANTITY and /RESTART need a stopped manager");
    return true;
}

bool handle_start_manager(struct request *request)
{
    json_t *const settings = request_settings(request);
    const char *const name = text_member(settings, "name");
    const struct queue_manager *const old = database_find(request->database, RECORD_MANAGER, name);
    const size_t count = request->database->records[RECORD_MANAGER].count;
    struct queue_manager draft = {0};

    if (!name)
        return REFUSE(&request->answer, JBC_MISREQPAR);
    if (old && request_flag(request, "add"))
        return REFUSE(&request->answer, JBC_QMGREXISTS);
    if (!old && count > 0 && !request_flag(request, "add"))
        return REFUSE_BECAUSE(&request->answer, JBC_NOSUCHQMGR, "/ADD would create %.80s", name);
    if (!old && count >= MANAGER_LIMIT)
        return REFUSE_BECAUSE(&request->answer, JBC_NOQUESPACE, "the limit is %d queue managers",
                              MANAGER_LIMIT);
    if (old)
        fields_copy(&queue_manager_schema, &draft, old);
    else
        texts_add(&draft.on, ANY_NODE);

    const bool good = fields_apply(&queue_manager_schema, &draft, settings, &request->answer) &&
                      check_nodes(request, draft.on) && check_database(request);

    draft.running = true;
    spool_assign(&draft.node, request->manager->node);
    if (good)
        keep(request->database, RECORD_MANAGER, &draft);
    fields_free(&queue_manager_schema, &draft);
    return good;
}

bool handle_stop_manager(struct request *request)
{
    struct queue_manager *const manager = request_manager(request);
    const struct index *const queues = &request->database->records[RECORD_QUEUE];

    if (!manager)
        return false;
    for (size_t i = 0; i < queues->count; i++)
        if (spool_same(((struct queue *)queues->items[i])->manager, manager->name))
            request_reset_queue(request->database, queues->items[i]);
    manager->running = false;
    database_changed(request->database, RECORD_MANAGER, manager);
    request->lingers = true;
    return true;
}

bool handle_set_autostart(struct request *request)
{
    struct queue_manager *const manager = request_manager(request);
    const char *const named = request_text(request, "node");
    const struct node *const node =
        database_find(request->database, RECORD_NODE, named ? named : request->manager->node);
    const struct index *const queues = &request->database->records[RECORD_QUEUE];

    if (!manager)
        return false;
    if (!node || !node->up)
        return REFUSE_BECAUSE(&request->answer, JBC_NOSUCHNODE, "this node is %s",
                              request->manager->node);
    texts_remove(&manager->autostart_nodes, node->name);
    database_changed(request->database, RECORD_MANAGER, manager);
    if (request_flag(request, "enable")) {
        texts_add(&manager->autostart_nodes, node->name);
        return true;
    }
    for (size_t i = 0; i < queues->count; i++) {
        struct queue *const queue = queues->items[i];

        if (queue->autostart_on.count > 0 && spool_same(queue->manager, manager->name) &&
            spool_same(queue->node, node->name))
            schedule_stop_queue(request->database, queue);
    }
    return true;
}

/* Without a letter a name would be taken for a number. */
static bool check_identity(struct request *request, const json_t *settings)
{
    const char *const name = text_member(settings, "name");

    if (!name || !json_object_get(settings, "number"))
        return REFUSE(&request->answer, JBC_MISREQPAR);
    return name[strspn(name, "0123456789$_")] ||
           REFUSE_BECAUSE(&request->answer, JBC_INVPARVAL, "a name needs at least one letter");
}

/* A name keeps its number, and a number its name. */
static bool check_number(struct request *request, enum record_kind kind, const char *name,
                         uint32_t number)
{
    char *const digits = spool_format("%" PRIu32, number);
    char *const *const numbered = database_find_numbered(request->database, kind, digits);
    const void *const named = database_find(request->database, kind, name);

    free(digits);
    if (numbered && numbered != named)
        return REFUSE_BECAUSE(&request->answer, kind == RECORD_FORM ? JBC_DUPFORM : JBC_DUPCHARNUM,
                              "%s has that number", *numbered);
    if (named && numbered != named)
        return REFUSE_BECAUSE(&request->answer,
                              kind == RECORD_FORM ? JBC_DUPFORMNAME : JBC_DUPCHARNAME,
                              "delete %s before giving it another number", name);
    return true;
}

static bool is_unused(struct request *request, enum record_kind kind, const void *record,
                      uint32_t refusal)
{
    char *const user = configure_find_reference(request->database, kind, record);

    if (user)
        condition_set(&request->answer, refusal, "%s refers to it", user);
    free(user);
    return !user;
}

static bool check_form(struct request *request, const struct form *form, const struct form *old)
{
    if (!form->stock || form->margin.top + form->margin.bottom >= form->length ||
        form->margin.left + form->margin.right >= form->width)
        return REFUSE_BECAUSE(&request->answer, JBC_INCFORMPAR, "the margins leave no page");
    if (form->wrap && form->truncate)
        return REFUSE_BECAUSE(&request->answer, JBC_CONFLICT, "give /WRAP or /TRUNCATE, not both");
    return !old || spool_same(old->stock, form->stock) ||
           is_unused(request, RECORD_FORM, old, JBC_STKNOTCHANGE);
}

bool handle_define_form(struct request *request)
{
    json_t *const settings = request_settings(request);
    const char *const name = text_member(settings, "name");
    const struct form *const old = database_find(request->database, RECORD_FORM, name);
    struct form draft = {0};

    if (!check_identity(request, settings))
        return false;
    if (old)
        fields_copy(&form_schema, &draft, old);
    else
        form_set_defaults(&draft, name);

    const bool good = fields_apply(&form_schema, &draft, settings, &request->answer) &&
                      check_number(request, RECORD_FORM, name, draft.number) &&
                      check_form(request, &draft, old);

    if (good)
        keep(request->database, RECORD_FORM, &draft);
    fields_free(&form_schema, &draft);
    return good;
}

bool handle_define_characteristic(struct request *request)
{
    json_t *const settings = request_settings(request);
    struct characteristic draft = {0};
    const bool good = check_identity(request, settings) &&
                      fields_apply(&characteristic_schema, &draft, settings, &request->answer) &&
                      check_number(request, RECORD_CHARACTERISTIC, draft.name, draft.number);

    if (good)
        keep(request->database, RECORD_CHARACTERISTIC, &draft);
    fields_free(&characteristic_schema, &draft);
    return good;
}

static bool delete_named(struct request *request, enum record_kind kind, uint32_t if_missing)
{
    void *const record = database_find(request->database, kind, request_text(request, "name"));

    if (!record)
        return REFUSE(&request->answer, if_missing);
    if (!is_unused(request, kind, record, JBC_REFERENCED))
        return false;
    database_remove(request->database, kind, record);
    return true;
}

bool handle_delete_form(struct request *request)
{
    if (spool_same(request_text(request, "name"), DEFAULT_FORM))
        return REFUSE_BECAUSE(&request->answer, JBC_REFERENCED, "every new output queue needs it");
    return delete_named(request, RECORD_FORM, JBC_NOSUCHFORM);
}

bool handle_delete_characteristic(struct request *request)
{
    return delete_named(request, RECORD_CHARACTERISTIC, JBC_NOSUCHCHAR);
}
