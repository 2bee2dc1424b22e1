/* Where to cut the curve between the ranks. Both are collective, and set each rank's first key. */
#ifndef VRING_VELOCITY_MULTIPOLE_BALANCE_H
#define VRING_VELOCITY_MULTIPOLE_BALANCE_H

#include "parallel/cuts.h"
#include "velocity/multipole/passes.h"

/* For equal numbers of points, which are in any order. It needs only the tree's frame. */
vring_status vring_cut_by_number(const vring_tree *tree, const vring_table *sources,
                                 const vring_table *targets, vring_curve_key *cuts);

/* For equal work in a sum that is ready for these passes, on a new tree. Sets the `imbalance` that
 * the tree has now: the most work of a rank over the mean. */
vring_status vring_cut_by_work(const vring_passes *passes, vring_curve_key *cuts, double *imbalance);

#endif
