/* From a tape's blocks to the bytes that the same records have on a disk. */
#ifndef F11_TAPE_UNBLOCKING_H
#define F11_TAPE_UNBLOCKING_H

#include "common/tape/catalog.h"
#include "common/volume/file.h"

/* Fills FILE, which is empty, and gives it its layout. *IS_DAMAGED says that data is missing or
 * doubtful. */
enum f11_status f11_unblock(struct f11_device *tape, const struct f11_tape_file *source,
                            struct f11_file *file, bool *is_damaged);

#endif
