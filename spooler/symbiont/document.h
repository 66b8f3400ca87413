/* The file that is being printed, as pages that can be found by their number or their text. */
#ifndef F11_SYMBIONT_DOCUMENT_H
#define F11_SYMBIONT_DOCUMENT_H

#include "spooler/symbiont/link.h"
#include "spooler/symbiont/pager.h"

/* One copy of one file. Pages count from zero. */
struct document {
    struct source source;
    struct page_layout layout;
    uint32_t first_page;
    uint32_t end_page;     /* the first that is not wanted */
    uint32_t current_page; /* the last that the printer has had any of */
};

bool document_has_page(struct document *document, struct print_position at);

/* Formats the text of the page at *AT, and moves on to the next unless SINK has stopped. */
void document_format(struct document *document, struct print_position *at, struct sink *sink);

/* Moves *AT to PAGE, or to the end of the document. An abort ends these two early. */
void document_seek(struct document *document, struct print_position *at, uint32_t page,
                   struct link *link);

/* Does what LINK's resumption asks, but for alignment. False if a search has found nothing. */
bool document_reposition(struct document *document, struct print_position *at, struct link *link);

#endif
