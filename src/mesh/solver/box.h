/* The box of nodes that the solver holds. Along an open axis it follows the vorticity. */
#ifndef VRING_MESH_SOLVER_BOX_H
#define VRING_MESH_SOLVER_BOX_H

#include "mesh/solver/solver.h"

/* Empty nodes between the vorticity and an open end: at least these, and one more in a new box. */
enum { VRING_BOX_MARGIN = 3 };

/* Not collective. A new box round these bounds. */
vring_grid_shape vring_box_around(const vring_domain *domain, double spacing, const vring_bounds *bounds);

/* Not collective. The box for vorticity within these bounds, and for the terms. It is the present one while
 * that holds them and is not much too large, since a new one needs new tables and vectors. */
vring_grid_shape vring_box_choose(const vring_solver *solver, const vring_bounds *bounds);

/* Not collective. Takes that box, with no vorticity in it. */
vring_status vring_box_take(vring_solver *solver, const vring_grid_shape *shape);

/* Collective. Moves the strengths into the box for these bounds. */
vring_status vring_box_follow(vring_solver *solver, const vring_bounds *bounds);

/* Collective. Brings the strengths back to the lattice from nodes that have drifted. Whole spacings only
 * renumber the nodes, and the rest is interpolated. */
vring_status vring_box_undo_drift(vring_solver *solver);

/* Not collective. Sets solver->kept. */
void vring_box_count_kept(vring_solver *solver);

#endif
