/* A progress bar on standard error, if that is a terminal and the work lasts. */
#ifndef FORMATTER_PROGRESS_H
#define FORMATTER_PROGRESS_H

#include "common/base/progress.h"

struct progress_bar {
    const char *title;
    double next_drawing; /* in seconds */
    bool is_drawn;
};

struct f11_progress progress_start(struct progress_bar *bar, const char *title);
void progress_end(struct progress_bar *bar);

#endif
