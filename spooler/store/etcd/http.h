/* Posting JSON to one etcd member at a time, with libcurl. A connection is for one thread. */
#ifndef F11_STORE_ETCD_HTTP_H
#define F11_STORE_ETCD_HTTP_H

#include <jansson.h>

#include "spooler/store/etcd/settings.h"

struct exchange {
    const char *url;
    const char *method; /* such as "kv/range" */
    const json_t *request;
    int stop_fd; /* ends the exchange by becoming readable; -1 for none */

    /* Takes each JSON object of the answer; false ends the exchange. */
    bool (*take)(void *context, json_t *object);

    /* For a stream, which may be silent for ever: asked now and then whether to go on. */
    bool (*goes_on)(void *context);
    void *context;
};

/* Comes before the others, and before any thread is started. */
bool http_load(struct condition *why);

/* An anonymous connection shows no certificate. */
struct http *http_open(const struct etcd_settings *settings, bool anonymous);
void http_close(struct http *http);

/* How long an answer may keep us waiting before another member is tried. */
int http_timeout_ms(const struct etcd_settings *settings);

/* False unless the answer came to its end. */
bool http_post(struct http *http, const struct exchange *exchange, struct condition *why);

#endif
