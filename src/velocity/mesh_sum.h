/* The field of particles or blobs on a mesh at any targets, inside their box or not. */
#ifndef VRING_VELOCITY_MESH_SUM_H
#define VRING_VELOCITY_MESH_SUM_H

#include "mesh/solver/solver.h"

/* Collective. The sources must be in the solver's box. Sets the rows of `results`, but for the subset of
 * targets `outside` the box, which a sum by kernel serves better. Where such a sum is costly, and a somewhat
 * wider mesh holds all targets, it takes that.
 */
vring_status vring_solver_sum(vring_solver *solver, vring_quantity quantity, const vring_table *sources,
                              const vring_table *targets, vring_table *results, vring_table *outside);

#endif
