/* Which rank owns which leaves: a stretch of the curve for each, with about the same work.
 *
 * The cuts last from one sum to the next. They decide only who does what, and no bit of the result. */
#ifndef VRING_VELOCITY_MULTIPOLE_PARTITION_H
#define VRING_VELOCITY_MULTIPOLE_PARTITION_H

#include "velocity/multipole/tree.h"

typedef struct {
  vring_curve_key *cuts; /* each rank's first key */
  double frame_size;     /* for which they were made; 0 if there are none yet */
  bool is_due;           /* they are to be made anew, from the work of the next sum */
  bool is_by_number;     /* and not yet by work */
} vring_partition;

/* The rank that is to get each source and each target. One array serves where they are the same points. */
typedef struct {
  int32_t *sources, *targets;
} vring_owners;

/* Collective. Cuts for equal numbers of points in the tree's frame, until the next sum has told their work.
 */
vring_status vring_partition_by_number(vring_partition *partition, const vring_table *sources,
                                       const vring_table *targets, const vring_tree *tree);

/* Collective. Fills `owners`. If the tree has no top, it first builds that, with its counts and owners. Where
 * the cuts do not suit these points, it then shares them out by number. */
vring_status vring_partition_points(vring_partition *partition, const vring_table *sources,
                                    const vring_table *targets, vring_tree *tree, vring_owners owners);

#endif
