/* Vortex-in-cell for blobs, which are lifted to particles as mesh/plane.h describes. They stay in equal
 * blocks. The functions that return a status are collective. */
#ifndef VRING_ELEMENTS_BLOBS_ON_MESH_H
#define VRING_ELEMENTS_BLOBS_ON_MESH_H

#include "elements/flow.h"

/* Turns the mesh on with the scheme of that order, or with 0 off. */
void vring_blobs_set_order(vring_flow *flow, int order);
/* Once the blobs are made or restored. Refuses a mesh that would be too large. */
vring_status vring_blobs_enter_mesh(vring_flow *flow);
/* Lays the mesh around the blobs. Call it after every step, so that a restart finds the same. */
vring_status vring_blobs_move_mesh(vring_flow *flow);

/* Sets the blobs' rate: the velocity and, with viscosity, the change of strength. */
vring_status vring_blob_rate_on_mesh(vring_flow *flow);
/* Replaces the blobs by those of the nodes, without those whose strength is below `least`. */
vring_status vring_rezone_blobs_on_mesh(vring_flow *flow, double least);

#endif
