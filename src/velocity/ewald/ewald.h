/* The whole periodic sum to a tolerance: the kernel's long-range part on a mesh, and the rest from cell
 * lists. */
#ifndef VRING_VELOCITY_EWALD_EWALD_H
#define VRING_VELOCITY_EWALD_EWALD_H

#include "mesh/mesh.h"

/* Collective. Sets the rows of `results`. `mesh` and the kernel's short-range tables are made
 * anew when the sources call for another split, which depends on nothing but the arguments. */
vring_status vring_ewald_sum(vring_team *team, const vring_simd *simd, vring_kernel *kernel, double period,
                             double tolerance, vring_mesh *mesh, vring_quantity quantity,
                             const vring_table *sources, const vring_table *targets, vring_table *results);

#endif
