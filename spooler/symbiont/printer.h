/* Prints one job: its copies, files, separation pages and modules, in their order. */
#ifndef F11_SYMBIONT_PRINTER_H
#define F11_SYMBIONT_PRINTER_H

#include "spooler/symbiont/link.h"

/* Ends by reporting that the job is done, or has stalled. */
void printer_run(const struct task *task, struct link *link);

#endif
