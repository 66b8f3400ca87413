/*
 * Aliases: further entries for a file, which VMS makes without counting them. A file's primary
 * entry is the one that its header names.
 */
#ifndef F11_VOLUME_ALIASES_H
#define F11_VOLUME_ALIASES_H

#include "common/volume/state.h"

bool f11_entry_is_primary(const struct f11_header *header, const struct f11_file *directory,
                          const struct f11_entry *entry);

/* Whether FILE's primary entry exists, and is another than ENTRY. */
bool f11_entry_is_alias(const struct f11_file *file, const struct f11_file *directory,
                        const struct f11_entry *entry);

struct f11_other_name {
    bool exists;
    struct f11_fid directory;
    struct f11_entry entry;
};

/*
 * Looks for an entry for FILE besides ENTRY. Nothing on disk says which files have one, so the
 * first call reads every directory to note them; later calls read them again only for such a file.
 */
enum f11_status f11_find_other_name(const struct f11_file *file, const struct f11_file *directory,
                                    const struct f11_entry *entry, struct f11_other_name *other);

#endif
