/* A level's far pairs: sources to moments, moments to series, series to targets.
 *
 * Each level works from the points themselves. That costs far less than its translations, and it spares the
 * passes up and down the tree, with their storage and their messages. */
#ifndef VRING_VELOCITY_MULTIPOLE_FAR_FIELD_H
#define VRING_VELOCITY_MULTIPOLE_FAR_FIELD_H

#include "velocity/multipole/level.h"

/* Collective. Adds to the row of `results` of each target in the tree's cloud. */
vring_status vring_far_field_sum(const vring_tree *tree, const vring_level *level, const vring_simd *simd,
                                 vring_quantity quantity, vring_table *results);

#endif
