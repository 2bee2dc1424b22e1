/* output.pressure, for a flow on the mesh. The divergence of the momentum equation gives the head H:
 *
 *   Laplacian H = div (u x omega + f),   p = H - |u|^2 / 2
 *
 * Here u is relative to the freestream, and f is the force of walls and of the subgrid model. */
#ifndef VRING_MODULES_PRESSURE_PRESSURE_H
#define VRING_MODULES_PRESSURE_PRESSURE_H

#include "elements/flow/flow.h"

/* Collective, between steps, while the solver's velocity is current. Replaces `pressures` by one number for
 * each point. `velocities` are the whole ones there. */
vring_status vring_pressure_at(vring_flow *flow, const vring_table *points, const vring_table *velocities,
                               vring_table *pressures);

/* The same at the solver's nodes. It lays `pressure` over the solver's first work space. */
vring_status vring_pressure_at_nodes(vring_flow *flow, vring_node_field *pressure);

#endif
