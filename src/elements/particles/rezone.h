/* New particles on the grid from old ones anywhere. */
#ifndef VRING_ELEMENTS_PARTICLES_REZONE_H
#define VRING_ELEMENTS_PARTICLES_REZONE_H

#include "elements/budget.h"
#include "elements/particles/particle.h"
#include "kernels/pair_sum.h"
#include "mesh/bricks.h"
#include "mesh/vortex_in_cell.h"

/* Sums over the particles that were dropped. */
typedef struct {
  double size; /* of the strengths' lengths */
  double strength[3], impulse[3];
} vring_pruned;

typedef struct {
  vring_window_shape window;
  double least;      /* strength of a whole cell, below which a node is dropped */
  bool keeps_fringe; /* unless it is beside a stronger one; only on a mesh */
} vring_rezoning;

/* Both are collective, and replace rows that start with position and strength by particles. */

/* For a domain without mirrors. They come in equal blocks, in an order that does not depend on the ranks. */
vring_status vring_rezone_particles(vring_team *team, const vring_simd *simd, const vring_budget *budget,
                                    vring_rezoning rezoning, vring_table *particles, vring_pruned *pruned);

/* For vortex-in-cell, whose mesh holds every node anyway. They come in its blocks, in the order of their
 * nodes. */
vring_status vring_rezone_on_mesh(vring_cells *cells, const vring_budget *budget, vring_rezoning rezoning,
                                  vring_table *particles, vring_pruned *pruned);

#endif
