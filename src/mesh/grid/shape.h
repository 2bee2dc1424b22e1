/* Which nodes of a lattice a grid holds. Nodes are at whole multiples of the spacing.
 *
 * Along a periodic axis it holds one period from node 0, and between two mirrors all nodes, theirs too.
 * Towards an open end it goes just past the points that it is made for. A flat axis has one node, and must be
 * y; see plane.h. */
#ifndef VRING_MESH_GRID_SHAPE_H
#define VRING_MESH_GRID_SHAPE_H

#include <math.h>

#include "base/bounds.h"
#include "base/domain.h"
#include "parallel/table.h"

enum { VRING_LARGEST_GRID = 8192 }; /* spacings along an axis */

typedef struct {
  vring_domain domain;
  double spacing;
  int64_t first[3];
  int nodes[3];
} vring_grid_shape;

/* Collective. Widens the bounds to those of all ranks. */
vring_status vring_bounds_join(vring_comm *comm, vring_bounds *bounds);
/* Collective. Widens them to the points of all ranks. A closed domain needs none, and gets none. */
vring_status vring_bounds_widen(vring_comm *comm, const vring_domain *domain, const vring_table *points,
                                vring_bounds *bounds);

/* The shape with at least `margin` nodes between the bounds and each open end. Its sizes are rounded up to a
 * fixed set, so that they seldom change. An open axis has none if there are no bounds. */
vring_grid_shape vring_shape_around(const vring_domain *domain, double spacing, const vring_bounds *bounds,
                                    int margin);
vring_grid_shape vring_shape_of_cube(double period, int nodes);

/* Whether an axis is past the limit. Its size then says no more than that. */
bool vring_shape_is_too_long(const vring_grid_shape *shape);
bool vring_shape_holds(const vring_grid_shape *shape, const vring_bounds *bounds, int margin);
/* Whether they differ at most by a shift, given the same domain. */
bool vring_shapes_match(const vring_grid_shape *a, const vring_grid_shape *b);

static inline bool vring_shape_is_flat(const vring_grid_shape *shape) {
  return shape->domain.axis[1].is_flat;
}

/* The volume that a node stands for. */
static inline double vring_shape_cell(const vring_grid_shape *shape) {
  return pow(shape->spacing, vring_shape_is_flat(shape) ? 2 : 3);
}

static inline double vring_shape_size(const vring_grid_shape *shape) {
  return (double)shape->nodes[0] * shape->nodes[1] * shape->nodes[2];
}

/* Adds words such as "32 x 48 x 16 nodes". */
void vring_shape_describe(const vring_grid_shape *shape, vring_text *text);

/* The least size from n on that is even and has no prime factor above 5. */
int vring_good_size(double n);

/* The node that a ghost stands for, across a period or behind mirrors, and whether as its mirror image. Both
 * count from the shape's first node. False past an open end, and along a flat axis. */
bool vring_shape_node_behind(const vring_grid_shape *shape, int d, int ghost, int *node, bool *reflects);

/* The share of its cell that a node stands for along an axis: half on a mirror. It counts from the first. */
static inline double vring_shape_share(const vring_grid_shape *shape, int d, int node) {
  const bool *mirrored = shape->domain.axis[d].mirrored;
  return (node == 0 && mirrored[VRING_LOW_END]) || (node == shape->nodes[d] - 1 && mirrored[VRING_HIGH_END])
             ? 0.5
             : 1;
}

#endif
