/* A subgrid model whose eddy viscosity comes from the smallest resolved scales, as in variational multiscale
 * models. It is the force
 *
 *   f = -curl(nu_t omega),   nu_t = coefficient h^2 |F omega|
 *
 * F is the solver's filter, which keeps the shortest waves and hardly any of a smooth field. The model takes
 * away the energy nu_t |omega|^2. It keeps the total vorticity and the impulse, and the vorticity solenoidal.
 */
#ifndef VRING_MODULES_LES_EDDY_VISCOSITY_H
#define VRING_MODULES_LES_EDDY_VISCOSITY_H

#include "mesh/solver/solver.h"

/* Collective. Adds the force at the solver's stage. nu_t is clipped where the CFL limit would not keep it
 * stable. */
vring_status vring_subgrid_add_force(vring_solver *solver, double coefficient, const vring_node_field *force);

/* Collective. The rate at which the model dissipates energy at that stage, on the flow's side of any mirrors.
 */
vring_status vring_subgrid_dissipation(vring_solver *solver, double coefficient, double *dissipation);

#endif
