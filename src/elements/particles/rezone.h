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

/* Both are collective, and replace rows that start with position and strength by particles. They drop a node
 * if the strength of its whole cell is below `least`. */

/* They come in equal blocks, in an order that does not depend on the ranks. */
vring_status vring_rezone_particles(vring_team *team, const vring_simd *simd, const vring_budget *budget,
                                    vring_window_shape window, double spacing, double least,
                                    vring_table *particles, vring_pruned *pruned);

/* For vortex-in-cell, whose mesh holds every node anyway. They come in its blocks, in the order of their
 * nodes. */
vring_status vring_rezone_on_mesh(vring_cells *cells, const vring_budget *budget, double least,
                                  vring_table *particles, vring_pruned *pruned);

#endif
