/* A flow on the mesh: how its modules and tracers join the solver's stages. All collective. */
#ifndef VRING_ELEMENTS_FLOW_MESH_TERMS_H
#define VRING_ELEMENTS_FLOW_MESH_TERMS_H

#include "elements/flow/flow.h"
#include "mesh/solver/elements.h"

/* Not collective. Has the solver call the modules' hooks. */
void vring_flow_attach_terms(vring_flow *flow);

/* Finds the velocity of the present state at the nodes, and sets the tracers' rate to it. */
vring_status vring_flow_begin_mesh_step(vring_flow *flow);

/* The same with the velocity that users see, which no step can start from. */
vring_status vring_flow_show_velocity(vring_flow *flow);

/* Whether the solver's fields can be interpolated at all these points. */
vring_status vring_flow_box_holds(const vring_flow *flow, const vring_table *points, bool *holds);

/* Replaces `velocities` by the solver's at some points, on the flow's axes and with the freestream. */
vring_status vring_flow_velocity_on_mesh(vring_flow *flow, const vring_table *points,
                                         vring_table *velocities);

/* Not collective. Replaces `sources` by the position and the strength of each node that `at` visits. */
vring_status vring_list_sources(vring_node_cursor at, vring_table *sources);

/* Not collective. Frees the values of the elements' rows and of their rate. Call it before the field changes.
 */
void vring_flow_unlist_elements(vring_flow *flow);

#endif
