/* Where a file is, going by its back links. */
#ifndef F11_VIEW_PATH_H
#define F11_VIEW_PATH_H

#include "common/view/view.h"

/* How many directories lie between the root and DIRECTORY, itself included. */
enum f11_status f11_view_depth(const struct f11_view *view, struct f11_fid directory,
                               unsigned *depth);

/* The path from the root to a file's primary entry: "SRC/MAIN.C", or "." for the root. */
enum f11_status f11_view_path(const struct f11_view *view, struct f11_fid fid, char *path,
                              size_t size);

#endif
