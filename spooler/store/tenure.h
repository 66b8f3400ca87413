/*
 * Until when this node may run the cluster's jobs. The daemon extends the time while etcd renews
 * its lease, and whatever guards a job reads it from the same mapped file. So jobs end before the
 * lease does, whether the daemon is cut off, frozen or dead.
 */
#ifndef F11_STORE_TENURE_H
#define F11_STORE_TENURE_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#define TENURE_FILE "tenure"

struct tenure {
    _Atomic int64_t lease;
    _Atomic int64_t until;
    char boot[64]; /* of the machine whose clock UNTIL is on */
};

/* Milliseconds on a clock that nobody sets, and that goes on while the machine sleeps. */
int64_t tenure_now(void);

/* Maps TENURE_FILE of the current directory for good. NULL, with errno set, on failure. */
struct tenure *tenure_map(bool writable);

/* Zero once the tenure under LEASE is over, or if TENURE is NULL. */
int64_t tenure_left_ms(const struct tenure *tenure, int64_t lease);

/* How long a guard may sleep. It is short, since a tenure can be ended early. */
int tenure_nap_ms(const struct tenure *tenure, int64_t lease);

void tenure_begin(struct tenure *tenure, int64_t lease, int64_t until);

/* A tenure that is over stays so, since its jobs may have been ended. */
void tenure_extend(struct tenure *tenure, int64_t until);
void tenure_end(struct tenure *tenure);

#endif
