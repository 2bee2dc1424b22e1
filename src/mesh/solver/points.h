/* Between the solver's fields and points anywhere in its box, by interpolation. Positions and vectors are on
 * the mesh's axes. The points lie where they are, and the nodes where they have drifted. All collective. */
#ifndef VRING_MESH_SOLVER_POINTS_H
#define VRING_MESH_SOLVER_POINTS_H

#include "mesh/solver/solver.h"

/* Adds `factor` times a column of the points, and of their mirror images, to the nodes of `field`. */
vring_status vring_solver_spread(vring_solver *solver, vring_interpolation_type interpolation,
                                 const vring_table *points, vring_column column, double factor,
                                 const vring_node_field *field);

/* Sets a column of `results` to the field at the points. */
vring_status vring_solver_gather(vring_solver *solver, vring_interpolation_type interpolation,
                                 const vring_node_field *field, const vring_table *points,
                                 vring_table *results, vring_column column);

/* Sets `part` to the part of the sources' vorticity that is a gradient, as a strength at each. Their box
 * must be the solver's. */
vring_status vring_solver_divergent_part(vring_solver *solver, const vring_table *sources, vring_table *part);

#endif
