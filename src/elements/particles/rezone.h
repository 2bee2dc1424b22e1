/* New particles on the grid from old ones anywhere. */
#ifndef VRING_ELEMENTS_PARTICLES_REZONE_H
#define VRING_ELEMENTS_PARTICLES_REZONE_H

#include "elements/budget.h"
#include "elements/particles/particle.h"
#include "kernels/pair_sum.h"
#include "mesh/bricks.h"
#include "mesh/mesh.h"

/* Sums over the particles that were dropped. */
typedef struct {
  double size; /* of the strengths' lengths */
  double strength[3], impulse[3];
} vring_pruned;

/* The lattice of a case with particles. */
vring_lattice vring_particle_lattice(const vring_settings *settings, vring_window_shape shape);

/* Collective. Replaces rows that start with position and strength by particles in equal blocks, in an order
 * that does not depend on the ranks, without those weaker than `least`. */
vring_status vring_rezone_particles(vring_team *team, const vring_simd *simd, const vring_budget *budget,
                                    vring_window_shape shape, double least, vring_table *particles,
                                    vring_pruned *pruned);

/* The same for vortex-in-cell, whose mesh holds every node anyway. The particles follow its slabs. */
vring_status vring_rezone_on_mesh(vring_mesh *mesh, const vring_budget *budget, vring_window_shape shape,
                                  double least, vring_table *particles, vring_pruned *pruned);

#endif
