/* Sums and maxima over all nodes. All collective. */
#ifndef VRING_MESH_SOLVER_SURVEY_H
#define VRING_MESH_SOLVER_SURVEY_H

#include "mesh/solver/solver.h"

/* Of the strengths. `centre` and `cut` are on the flow's axes. Along a periodic axis the nodes count as lying
 * in the period that starts at the cut, unless that is NaN or `cut` is NULL. */
vring_status vring_solver_moments(const vring_solver *solver, const double centre[3], const double *cut,
                                  vring_moments *moments);

/* Sets solver->measures, from the velocity of the strengths. */
vring_status vring_solver_survey(vring_solver *solver);

/* The sum of |strength| over each plane of nodes: those across the mesh's x, then across y, then across z. */
vring_status vring_solver_plane_sizes(const vring_solver *solver, double *sizes);

#endif
