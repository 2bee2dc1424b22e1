/* Keeping the particles' vorticity solenoidal (free of divergence), by a Helmholtz projection. All
 * collective. */
#ifndef VRING_ELEMENTS_PARTICLES_DIVERGENCE_H
#define VRING_ELEMENTS_PARTICLES_DIVERGENCE_H

#include "elements/grid/particle.h"
#include "velocity/field.h"

/* A kernel that suits particles of spacing h: the Gaussian of order 4, as narrow as the grid allows. */
vring_kernel_shape vring_particle_kernel(double h);

/* The part of each strength that belongs to a gradient, and so induces no velocity; and its L2 size over that
 * of the strengths. `field` is on the mesh or has vring_particle_kernel. */
vring_status vring_divergent_part(vring_field *field, double h, const vring_table *particles,
                                  vring_table *part, double *share);

/* Takes that part away, and keeps the total vorticity and, in free space, the impulse. */
vring_status vring_remove_divergence(vring_field *field, double h, vring_table *particles);

#endif
