/* Dropping the nodes whose vorticity is negligible, so that the box stays small. */
#ifndef VRING_MESH_SOLVER_PRUNING_H
#define VRING_MESH_SOLVER_PRUNING_H

#include "mesh/solver/solver.h"

/* Sums over what was dropped. */
typedef struct {
  double size; /* of the strengths' lengths */
  double strength[3], impulse[3];
} vring_pruned;

/* Collective. Keeps the nodes whose strength is at least `least`, and their six neighbours, into which the
 * vorticity advances. Sets solver->kept and the bounds of those nodes. Its reduction also adds up
 * solver->energy_change. */
vring_status vring_solver_prune(vring_solver *solver, double least, vring_pruned *pruned,
                                vring_bounds *bounds);

#endif
