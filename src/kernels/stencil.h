/* Loops over the nodes of a 3D grid around a point. */
#ifndef VRING_KERNELS_STENCIL_H
#define VRING_KERNELS_STENCIL_H

#include "kernels/interpolation.h"

/* A node holds four doubles, aligned to 32 bytes: a vector and a spare. */
enum { VRING_NODE_WIDTH = 4, VRING_ABSENT_NODE = -1 };

/* The part of a lattice that is in memory. A node's place is the sum over the axes of offset[d][node -
 * first[d]], for every node that a point's stencil may reach. Along x and y an offset may be
 * VRING_ABSENT_NODE; along z, absent nodes must share a place that nobody reads. */
typedef struct {
  vring_lattice lattice;
  int64_t first[3];
  const int64_t *offset[3];
  /* 0, or for the semicircle a power of 2. What is spread is rounded to multiples of it, so that a node's sum
   * is exact, and the same in any order. */
  double quantum;
} vring_node_map;

/* Adds each source's weighted strength, columns 3 to 5, to its nodes. */
typedef void vring_spread_loop(const vring_node_map *map, const double *const *sources, int count,
                               double *grid);
/* Sets each point's result to the weighted sum of its nodes. A node holds 1 or 2 vectors; with 2, every place
 * is twice the map's, and the grid is aligned to 64 bytes. */
typedef void vring_gather_loop(const vring_node_map *map, const double *const *points, int count,
                               const double *grid, int vectors, double *const *results);

#endif
