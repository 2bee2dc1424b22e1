/* Whether particles or blobs run on a mesh, and what both do there. */
#ifndef VRING_ELEMENTS_GRID_MESHING_H
#define VRING_ELEMENTS_GRID_MESHING_H

#include "elements/flow/flow.h"
#include "mesh/solver/pruning.h"

/* Turns the mesh on or off. It is then empty, so the elements' rows must be listed. */
void vring_meshing_switch(vring_flow *flow, bool is_on);

/* Whether the user's own keys call for the mesh. */
bool vring_meshing_is_asked_for(const vring_settings *settings);
/* For a module that needs the mesh, such as "[les]". Refuses the keys that would keep the run off it. */
vring_status vring_meshing_require(const vring_settings *settings, const char *user);
/* Whether `auto` is free to take a kernel instead. */
bool vring_meshing_is_optional(const vring_settings *settings);
/* Whether a new run starts on the mesh, unless its box turns out mostly empty. */
bool vring_meshing_suits(const vring_flow *flow);
/* Whether sums by kernel are allowed, and would be faster than that box. */
bool vring_meshing_is_wasteful(const vring_flow *flow, const vring_grid_shape *box);

/* A kind's `list` and `sources`. The second serves off the mesh too. */
vring_status vring_meshing_list(vring_flow *flow);
vring_status vring_meshing_sources(vring_flow *flow, vring_table *sources);

/* Makes the rows the state again, so that they may be changed. */
vring_status vring_meshing_take_rows(vring_flow *flow);

/* Collective. Makes the field from the elements' rows. Refuses a box that would be too large. */
vring_status vring_meshing_load(vring_flow *flow, const vring_grid_shape *box);

/* Collective. As vring_solver_end_step, with the flow's bookkeeping. An impulsive start calls it with a
 * flow->latest_step of 0. */
vring_status vring_meshing_end_step(vring_flow *flow, vring_pruned *pruned);

#endif
