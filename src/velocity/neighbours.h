/* Sums over nearby sources alone, through cell lists, in time proportional to the pairs within reach. */
#ifndef VRING_VELOCITY_NEIGHBOURS_H
#define VRING_VELOCITY_NEIGHBOURS_H

#include "base/domain.h"
#include "kernels/pair_sum.h"
#include "parallel/table.h"

/* Collective. Adds to `results` the terms of at least all sources, and images of sources, that are closer
 * than `reach`. Only the occupied part of space costs time or memory. */
vring_status vring_neighbour_sum(vring_team *team, const vring_pair_sum *sum, double reach,
                                 const vring_domain *domain, const vring_table *sources,
                                 const vring_table *targets, vring_table *results);

#endif
