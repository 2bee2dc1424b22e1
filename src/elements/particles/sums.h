/* Integrals over particles that stand for cells of side h. */
#ifndef VRING_ELEMENTS_PARTICLES_SUMS_H
#define VRING_ELEMENTS_PARTICLES_SUMS_H

#include "elements/flow/kind.h"
#include "elements/grid/particle.h"
#include "input/settings.h"

/* Enstrophy and helicity are per unit volume in a closed domain. */
typedef struct {
  double enstrophy, helicity, vorticity[3];
  double section_circulation; /* the size of the flux through the section's half plane on its `across` side */
  double max_vorticity;
  double impulse[3], divergence; /* which vring_sum_particles leaves alone */
} vring_particle_sums;

/* Collective. A row of `rate` starts with the particle's velocity. */
vring_status vring_sum_particles(vring_comm *comm, const vring_settings *settings,
                                 const vring_table *particles, const vring_table *rate,
                                 vring_particle_sums *sums);

/* Collective. The same on the mesh, whose rate must be current. */
vring_status vring_sum_nodes(vring_flow *flow, vring_particle_sums *sums);

#endif
