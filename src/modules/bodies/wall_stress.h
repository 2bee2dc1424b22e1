/* The pressure and the shear stress on the bodies' surfaces. The delta kernel spreads a wall's force f over a
 * few spacings, so the fields at the wall lack the part of their jump that lies further out. With the normal
 * n, and J the integral of f along it from the wall:
 *
 *   pressure = p + J . n,   shear = viscosity (omega - 2 spin) x n - (the part of J along the wall)
 *
 * That holds for both faces of a thin plate too. */
#ifndef VRING_MODULES_BODIES_WALL_STRESS_H
#define VRING_MODULES_BODIES_WALL_STRESS_H

#include "modules/bodies/state.h"

/* On the flow's axes. */
typedef struct {
  double velocity[3], position[3], body;
  double normal[3], spin[3];
  double pressure, shear[3];
} vring_surface_point;

/* Not collective. Replaces `fine` by pieces of the faces that are about as small as the grid's cells. */
vring_status vring_faces_refine(const vring_flow *flow, const vring_table *faces, vring_table *fine);

/* Collective, while the solver's velocity is current. Sets the last two members of each point. They are NaN
 * for one that the mesh does not reach, such as the far side of a body that is much larger than a period. */
vring_status vring_wall_stress(vring_flow *flow, vring_table *points);

#endif
