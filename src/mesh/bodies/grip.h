/* How markers meet the mesh. A smooth window keeps the force on a moving body steadiest. A sharp one feels
 * where the nodes are, but halves the error in a thin plate's drag. */
#ifndef VRING_MESH_BODIES_GRIP_H
#define VRING_MESH_BODIES_GRIP_H

#include "mesh/mesh.h"

typedef struct {
  vring_window_shape window;
  /* Along a flat axis the one node gets only this share of what is spread, and gives as little. */
  double flat_share;
  /* The window and the differences smear a wall, which so acts this many spacings outside its markers.
   * Breugem (2012) moves them inward likewise. */
  double smear;
  /* Above those of impulses.h's M times the volumes, which reach 1 inside a solid. */
  double highest_eigenvalue;
} vring_grip;

static inline vring_grip vring_grip_of(bool is_sharp) {
  const vring_grip smooth = {
      .window = VRING_WINDOW_B_SPLINE, .flat_share = 2.0 / 3, .smear = 0.38, .highest_eigenvalue = 1.15};
  const vring_grip sharp = {
      .window = VRING_WINDOW_M4_PRIME, .flat_share = 1, .smear = 0.15, .highest_eigenvalue = 1.5};
  return is_sharp ? sharp : smooth;
}

static inline double vring_grip_share(const vring_grip *grip, const vring_grid_shape *shape) {
  return vring_shape_is_flat(shape) ? grip->flat_share : 1;
}

#endif
