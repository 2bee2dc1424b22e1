/* The discrete delta function between markers and the mesh. A smooth kernel keeps the force on a moving
 * body steadiest. A sharp one makes the force depend more on where the nodes lie, but halves the error in
 * a thin plate's drag. */
#ifndef VRING_MODULES_BODIES_FORCING_DELTA_KERNEL_H
#define VRING_MODULES_BODIES_FORCING_DELTA_KERNEL_H

#include "mesh/mesh.h"

enum { VRING_DELTA_REACH = 2 }; /* nodes to either side */

typedef struct {
  vring_interpolation_type interpolation;
  /* Along a flat axis the one node gets only this share of what is spread, and gives as little. */
  double flat_share;
  /* The delta kernel and the finite differences thicken a wall, so that it acts this many spacings outside
   * its markers. The markers are retracted by as much (Breugem 2012). */
  double retraction;
  /* An upper bound on the eigenvalues of M V, with M as in impulses.h and V the markers' volumes. They
   * reach 1 inside a solid. */
  double highest_eigenvalue;
} vring_delta_kernel;

static inline vring_delta_kernel vring_delta_kernel_of(bool is_sharp) {
  const vring_delta_kernel smooth = {.interpolation = VRING_INTERPOLATION_B_SPLINE,
                                     .flat_share = 2.0 / 3,
                                     .retraction = 0.38,
                                     .highest_eigenvalue = 1.15};
  const vring_delta_kernel sharp = {.interpolation = VRING_INTERPOLATION_M4_PRIME,
                                    .flat_share = 1,
                                    .retraction = 0.15,
                                    .highest_eigenvalue = 1.5};
  return is_sharp ? sharp : smooth;
}

static inline double vring_delta_kernel_share(const vring_delta_kernel *delta_kernel,
                                              const vring_grid_shape *shape) {
  return vring_shape_is_flat(shape) ? delta_kernel->flat_share : 1;
}

#endif
