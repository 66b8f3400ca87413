/* The store of a single machine: one SQLite file, which one process has to itself. */
#ifndef F11_STORE_SQLITE_STORE_H
#define F11_STORE_SQLITE_STORE_H

#include "spooler/store/store.h"

struct sqlite_options {
    uint32_t buffer_count;    /* pages of cache */
    uint32_t extend_quantity; /* blocks by which the file grows */
};

#define SQLITE_DEFAULTS ((struct sqlite_options){50, 100})

/* Creates the file if there is none. NULL on failure. */
struct store *sqlite_store_open(const char *path, struct sqlite_options options,
                                struct condition *why);

#endif
