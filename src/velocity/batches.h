/* What the summation methods share about feeding the pair loops. */
#ifndef VRING_VELOCITY_BATCHES_H
#define VRING_VELOCITY_BATCHES_H

#include "kernels/pair_sum.h"
#include "parallel/table.h"

/* Collective. Points `*ready` at the rows in the form that the pair loop takes: `plain` itself, or
 * for the sheet `storage`. A sheet's plain rows are x, y and, for sources, the strength. */
vring_status vring_rows_for_loop(const vring_team *team, const vring_pair_sum *sum, const vring_table *plain,
                                 vring_table *storage, const vring_table **ready);

#endif
