/* The part of a mesh's block that is near some bounds, or near their images in a period. Not collective. */
#ifndef VRING_MESH_BODIES_VICINITY_H
#define VRING_MESH_BODIES_VICINITY_H

#include "base/maths.h"
#include "mesh/grid.h"

/* A box of nodes, which may wrap round a period. */
typedef struct {
  double low[3], width[3], period[3]; /* in spacings */
} vring_vicinity;

vring_vicinity vring_vicinity_of(const vring_grid_shape *shape, const vring_bounds *bounds, int reach);

/* `place` is in spacings. */
static inline bool vring_vicinity_spans(const vring_vicinity *near, int axis, double place) {
  const double period = near->period[axis];
  const double past = place - near->low[axis];
  return period > 0 ? wrap_into(past, period) <= near->width[axis] : past >= 0 && past <= near->width[axis];
}

/* Along each axis, counted from the block's first. */
typedef struct {
  int *index[3];
  int count[3];
} vring_node_lists;

vring_status vring_vicinity_list(const vring_vicinity *near, const vring_grid *grid, vring_scratch *memory,
                                 vring_node_lists *nodes);

#endif
