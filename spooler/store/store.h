/* Where the queue database is kept: JSON texts under a kind and a key, behind three operations. */
#ifndef F11_STORE_STORE_H
#define F11_STORE_STORE_H

#include <stddef.h>

#include "spooler/queue/condition.h"

/* Of the kinds, keys and texts. Members may be added to a text without changing it. */
enum {
    STORE_SCHEMA_VERSION = 1
};

struct store_record {
    const char *kind;
    const char *key;
    const char *text; /* in a commit, NULL removes the record */
};

typedef bool store_visitor(void *context, const struct store_record *record, struct condition *why);

/* An implementation's own struct begins with this one. */
struct store {
    /* Visits every record of KIND, in order of key, until the visitor fails. */
    bool (*read)(struct store *store, const char *kind, store_visitor *visit, void *context,
                 struct condition *why);

    /* All of the records or none; when it returns true they will survive a power cut. */
    bool (*commit)(struct store *store, const struct store_record *records, size_t count,
                   struct condition *why);

    void (*close)(struct store *store);
};

#endif
