/*
 * Keeping old data from showing through. After a power cut a header may have reached the medium
 * while the blocks it points to did not. Flushing between the two would make every write slow, so
 * instead a block comes into use only when it is durably zero. Blocks that never held anything, as
 * on a new sparse image, cost no write and no flush.
 */
#ifndef F11_VOLUME_SCRUB_H
#define F11_VOLUME_SCRUB_H

#include "common/volume/state.h"

/* Zeroes PIECE unless it is zero, and then sets *DIRTY. Needs no lock if PIECE is the caller's. */
enum f11_status f11_scrub(struct f11_volume *volume, struct f11_extent piece, bool *dirty);

/*
 * Makes the zeroing of MAP's blocks before position END durable. Since that takes a flush, it first
 * zeroes what is likely to be used next; the more often it is needed, the further it reaches.
 */
enum f11_status f11_scrub_finish(struct f11_volume *volume, const struct f11_extents *map,
                                 uint32_t end);

/* Both steps, for the positions from FIRST up to END of a directory or the index file. */
enum f11_status f11_scrub_range(struct f11_volume *volume, const struct f11_extents *map,
                                uint32_t first, uint32_t end);

#endif
