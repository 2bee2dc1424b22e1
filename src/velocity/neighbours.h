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

/* The same for a loop in single precision, whose round-off depends on which targets it gets together. It gets
 * those of one box, whatever the ranks. The boxes are no smaller than `group_side` unless the cells are. */
vring_status vring_grouped_neighbour_sum(vring_team *team, const vring_pair_sum *sum, double reach,
                                         double group_side, const vring_domain *domain,
                                         const vring_table *sources, const vring_table *targets,
                                         vring_table *results);

#endif
