#include "fusefs/name_cache.h"

#include <linux/fuse.h>
#include <unistd.h>

#include "common/ondisk/upcase.h"
#include "fusefs/driver.h"

/* Newer than the headers that we must build with. */
enum {
    PROTOCOL_WITH_EPOCHS = 44,
    NOTIFY_INCREMENT_EPOCH = 8,
};

void name_cache_start(struct driver *driver)
{
    const struct f11_view_options *const view = &driver->view.options;

    /* Protection is checked at each look-up, and an overwrite must know which name it came by. */
    const bool needs_every_lookup =
        view->uic_owners || (view->new_versions && !driver->is_read_only);

    driver->names.is_enabled =
        !needs_every_lookup &&
        (driver->is_read_only || driver->kernel_protocol >= PROTOCOL_WITH_EPOCHS);
}

/* FOO. and FOO.DIR both show as FOO, so a type of nothing or DIR is left out of the hash. */
static atomic_bool *slot_of(struct driver *driver, struct f11_file *directory,
                            const struct f11_name *name)
{
    size_t length = f11_name_length(name);
    uint32_t hash = f11_file_id(directory).number;

    if (f11_name_has_type(name, ".DIR") || f11_name_has_type(name, "."))
        while (f11_name_character(name, --length) != '.')
            continue;
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ f11_upcase(f11_name_character(name, i))) * 16777619U;
    return &driver->names.may_have[(hash ^ hash >> 16) % F11_COUNT_OF(driver->names.may_have)];
}

bool name_cache_admit(struct driver *driver, struct f11_file *directory, const char *name,
                      const struct f11_found *found)
{
    if (!driver->names.is_enabled || driver->is_read_only)
        return driver->names.is_enabled;
    if (!f11_view_is_usual_name(&driver->view, name, found))
        return false;
    atomic_store(slot_of(driver, directory, &found->entry.name), true);
    return true;
}

static void purge(struct driver *driver)
{
    const struct fuse_out_header notice = {.len = sizeof notice, .error = NOTIFY_INCREMENT_EPOCH};

    /* Cleared first: a name that is admitted in between is then forgotten, and not the reverse. */
    for (size_t i = 0; i < F11_COUNT_OF(driver->names.may_have); i++)
        atomic_store_explicit(&driver->names.may_have[i], false, memory_order_relaxed);
    if (write(fuse_session_fd(driver->session), &notice, sizeof notice) < 0)
        log_error(&driver->log, "the kernel would not forget its names, and may show old ones");
}

void name_cache_changed(struct driver *driver, struct f11_file *directory, const char *name,
                        const struct f11_found *found)
{
    if (driver->names.is_enabled && atomic_load(slot_of(driver, directory, &found->entry.name)) &&
        !f11_view_is_usual_name(&driver->view, name, found))
        purge(driver);
}

void name_cache_moved(struct driver *driver, bool was_remembered, struct f11_file *directory,
                      const char *name, const struct f11_found *found)
{
    if (was_remembered && !name_cache_admit(driver, directory, name, found))
        purge(driver);
    else
        name_cache_changed(driver, directory, name, found);
}
