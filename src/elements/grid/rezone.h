/* New particles on the grid from old ones anywhere. */
#ifndef VRING_ELEMENTS_GRID_REZONE_H
#define VRING_ELEMENTS_GRID_REZONE_H

#include "elements/flow/budget.h"
#include "elements/flow/flow.h"
#include "elements/grid/particle.h"
#include "kernels/pair_sum.h"
#include "mesh/solver/pruning.h"
#include "mesh/transfer/bricks.h"

/* Both are collective, and replace rows that start with position and strength by particles. They drop a node
 * if the strength of its whole cell is below `least`. */

typedef struct {
  vring_interpolation_type interpolation;
  double spacing, least;
  bool keeps_fringe; /* of weak nodes beside strong particles, for viscosity to diffuse into */
} vring_rezoning;

/* They come in equal blocks, in an order that does not depend on the ranks. Blobs must be lifted. */
vring_status vring_rezone_particles(const vring_flow *flow, const vring_rezoning *how, vring_table *particles,
                                    vring_pruned *pruned);

/* The run's own rezoning after a step by kernel.  */
vring_status vring_rezone(vring_flow *flow, vring_table *particles, vring_pruned *pruned);

#endif
