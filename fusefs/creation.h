/* Making files for a caller: with its permission checked, and with its owner and protection. */
#ifndef FUSEFS_CREATION_H
#define FUSEFS_CREATION_H

#include "fusefs/driver.h"

/* TARGET is for a symbolic link. */
enum f11_status create_entry(struct request *request, fuse_ino_t parent, const char *name,
                             mode_t mode, const char *target, struct fuse_entry_param *entry);

/* The version after FOUND's name's highest, protected as PREVIOUS is. */
enum f11_status create_next_version(struct request *request, struct f11_file *directory,
                                    struct f11_file *previous, struct f11_found *found);

/* Whether the caller may make NAME, which may hide the versions that it has and purge them. */
enum f11_status check_new_name(struct request *request, struct f11_file *directory,
                               const char *name, bool is_directory);

#endif
