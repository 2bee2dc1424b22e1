/* Moving values between points and the nodes of a 3D grid around them. */
#ifndef VRING_KERNELS_STENCIL_H
#define VRING_KERNELS_STENCIL_H

#include "kernels/window.h"

/* A node holds four doubles, aligned to 32 bytes: a vector and a spare. */
enum { VRING_NODE_WIDTH = 4, VRING_ABSENT_NODE = -1 };

/* The part of a lattice that is in memory. A node's place is the sum over the axes of offset[d][node -
 * first[d]], for every node that a point's window may reach. Along x and y an offset may be
 * VRING_ABSENT_NODE; along z, absent nodes must share a place that nobody reads. */
typedef struct {
  vring_lattice lattice;
  int64_t first[3];
  const int64_t *offset[3];
} vring_node_map;

/* Adds each source's weighted strength, columns 3 to 5, to its nodes. */
typedef void vring_spread_loop(const vring_node_map *map, const double *const *sources, int count,
                               double *grid);
/* Adds the weighted sum of the nodes of grid g to columns 3 g to 3 g + 2 of each point's result. 1 or 2
 * grids. */
typedef void vring_gather_loop(const vring_node_map *map, const double *const *points, int count,
                               const double *const *grids, int grid_count, double *const *results);

#endif
