#include "spooler/queue/access.h"

/* False for a user who has no UIC, or whose numbers happen to spell root's. */
static bool uic_of(const struct caller *caller, struct f11_uic *uic)
{
    return f11_uic_from_user(caller->uid, caller->gid, uic) &&
           (caller->uid == 0 || !f11_uic_equal(*uic, F11_UIC_SYSTEM));
}

bool access_to_queue(const struct caller *caller, const struct queue *queue,
                     enum queue_access access)
{
    struct f11_uic uic;
    const unsigned granted =
        uic_of(caller, &uic) ? f11_protection_grants(queue->protection, queue->owner, uic, false)
                             : f11_protection_get(queue->protection, F11_WORLD);

    return caller->is_operator || granted & (access | ACCESS_MANAGE);
}

bool access_owns_queue(const struct caller *caller, const struct queue *queue)
{
    struct f11_uic uic;

    return caller->is_operator || (uic_of(caller, &uic) && f11_uic_equal(uic, queue->owner));
}

bool access_to_job(const struct caller *caller, const struct queue *queue, const struct job *job,
                   enum queue_access access)
{
    const bool own = caller->uid == job->uid;

    if (caller->is_operator || (own && access == ACCESS_READ))
        return true;
    if (!queue)
        return false;
    /* To their own jobs, users stand in the Owner category. */
    if (own && f11_protection_get(queue->protection, F11_OWNER) & (access | ACCESS_MANAGE))
        return true;
    return access_to_queue(caller, queue, access);
}
