#include "common/base/mode.h"

#include <sys/stat.h>

static unsigned shift_of(enum f11_category category)
{
    return 3 * (F11_WORLD - category);
}

static mode_t bits_of(unsigned access)
{
    return (access & F11_ACCESS_READ ? S_IROTH : 0U) | (access & F11_ACCESS_WRITE ? S_IWOTH : 0U) |
           (access & F11_ACCESS_EXECUTE ? S_IXOTH : 0U);
}

mode_t f11_protection_to_mode(struct f11_protection protection)
{
    mode_t mode = 0;

    for (enum f11_category category = F11_OWNER; category <= F11_WORLD; category++)
        mode |= bits_of(f11_protection_get(protection, category)) << shift_of(category);
    return mode;
}

/* POSIX lets an owner remove a read-only file. VMS gives nobody delete access to a directory. */
static unsigned access_of(mode_t bits, enum f11_category category, bool is_directory)
{
    const bool deletes = !is_directory && (category == F11_OWNER || bits & S_IWOTH);

    return (bits & S_IROTH ? F11_ACCESS_READ : 0U) | (bits & S_IWOTH ? F11_ACCESS_WRITE : 0U) |
           (bits & S_IXOTH ? F11_ACCESS_EXECUTE : 0U) | (deletes ? F11_ACCESS_DELETE : 0U);
}

void f11_protection_apply_mode(struct f11_protection *protection, mode_t mode, bool is_directory)
{
    for (enum f11_category category = F11_OWNER; category <= F11_WORLD; category++) {
        const mode_t bits = mode >> shift_of(category) & S_IRWXO;

        if (bits != bits_of(f11_protection_get(*protection, category)))
            f11_protection_set(protection, category, access_of(bits, category, is_directory));
    }
}

struct f11_protection f11_protection_from_mode(mode_t mode, bool is_directory)
{
    struct f11_protection protection = {0};

    for (enum f11_category category = F11_SYSTEM; category <= F11_WORLD; category++)
        f11_protection_set(&protection, category,
                           access_of(category == F11_SYSTEM ? S_IRWXO : mode >> shift_of(category),
                                     category, is_directory));
    return protection;
}
