/* The sum over all images to a tolerance, in any domain: the kernel's long-range part on a mesh, and the rest
 * from cell lists. */
#ifndef VRING_VELOCITY_EWALD_EWALD_H
#define VRING_VELOCITY_EWALD_EWALD_H

#include "velocity/ewald/long_range.h"

/* What one sum leaves for the next. It starts zeroed. */
typedef struct {
  /* These have no effect on any result. */
  vring_long_range near, far; /* for targets among the sources, and for those far outside them */
  vring_kernel short_range;

  /* For the sums with one plan. */
  vring_ewald_blocks blocks;
  double quantum; /* 0 until the first */
} vring_ewald;

/* Call this for each new plan. */
void vring_ewald_end_step(vring_ewald *ewald);

/* Collective. Sets the rows of `results`. In the plane it gives only the velocity. */
vring_status vring_ewald_sum(const vring_ewald_problem *problem, vring_ewald *ewald, vring_quantity quantity,
                             const vring_table *sources, const vring_table *targets, vring_table *results);
/* Collective. Cuts the mesh for the plan's sources at these points in space, and sets the owner of each. */
vring_status vring_ewald_owners(const vring_ewald_problem *problem, vring_ewald *ewald,
                                const vring_table *points, int *owners);
void vring_ewald_free(vring_ewald *ewald);

#endif
