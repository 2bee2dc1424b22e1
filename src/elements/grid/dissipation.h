/* The diagnostics of a flow on the mesh, and its budget of energy:
 *
 *   -dE/dt = 2 viscosity enstrophy + the modules' dissipation + the numerical dissipation
 *
 * The last has three parts: the filter's, what the viscous stencil takes beyond the exact Laplacian, and what
 * the latest step lost beyond the sum of its stages' terms. That third part is the error of the time
 * stepping, of the pruning and of the stream's interpolation. It is left out where a module changes the
 * energy between steps, and for a scheme that tells no weights.
 *
 * All of these read the solver's measures, which are of the start of the step. */
#ifndef VRING_ELEMENTS_GRID_DISSIPATION_H
#define VRING_ELEMENTS_GRID_DISSIPATION_H

#include "elements/flow/flow.h"

/* Integrals over the flow, and not means. */
double vring_mesh_enstrophy(const vring_flow *flow);
double vring_numerical_dissipation(const vring_flow *flow);
/* The sizes of its first two parts, which act on the shortest waves alone. */
double vring_grid_scale_dissipation(const vring_flow *flow);

/* The share of the enstrophy on which the filter acts, whatever its strength. */
double vring_grid_scale_share(const vring_flow *flow);

/* The root mean square of the vorticity's divergent part, over that of the vorticity. */
double vring_mesh_divergence(const vring_flow *flow);

/* After a step: notes the energy that its terms should have left. */
void vring_note_energy_budget(vring_flow *flow);

/* Collective. About the origin; vorticity that lies across the end of a period counts as one piece. */
vring_status vring_mesh_moments(vring_flow *flow, vring_moments *moments);

/* Sets the column numerical_dissipation. */
void vring_diagnose_dissipation(const vring_flow *flow, vring_record *row);

#endif
