/* A header's ident area: its name and dates. Only header.c needs more than header.h offers. */
#ifndef F11_ONDISK_IDENT_H
#define F11_ONDISK_IDENT_H

#include "common/ondisk/header.h"

enum {
    F11_USUAL_IDENT_SIZE = 120
};

void f11_ident_decode(struct f11_header *header);
void f11_ident_encode(struct f11_header *header);

/* ODS-5 can note a file's record and byte counts. We do not, so we void them when it changes. */
void f11_ident_void_length_hint(struct f11_header *header);

#endif
