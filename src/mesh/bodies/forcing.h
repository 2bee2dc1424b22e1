/* The vorticity that forces at points make: d(omega)/dt = curl f. The curl is by differences, so that it
 * stays beside the points. */
#ifndef VRING_MESH_BODIES_FORCING_H
#define VRING_MESH_BODIES_FORCING_H

#include "mesh/mesh.h"

/* A sharper window would feel where the nodes are, and the force on a moving body would flutter. */
#define VRING_FORCE_WINDOW (vring_window_of(VRING_WINDOW_B_SPLINE))

/* The nodes that a force reaches, to either side. */
enum { VRING_FORCE_REACH = 2 + VRING_CURL_REACH };

/* Along a flat axis the one node gets only this share of what is spread, and gives as little. */
static inline double vring_force_window_share(const vring_grid_shape *shape) {
  return vring_shape_is_flat(shape) ? 2.0 / 3 : 1;
}

/* Collective. Rows are a position within `bounds` and a force, or an impulse. Adds the curl to the last
 * vector of `field`, which gets a rate of strength, or a strength. Overwrites mesh->result. */
vring_status vring_add_curl_of(vring_mesh *mesh, const vring_table *forces, const vring_bounds *bounds,
                               const vring_grid_field *field);

#endif
