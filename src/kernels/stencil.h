/* Moving values between a point and the nodes of a 3D grid around it. */
#ifndef VRING_KERNELS_STENCIL_H
#define VRING_KERNELS_STENCIL_H

#include <stdint.h>

/* A node holds four doubles, aligned to 32 bytes. */
enum { VRING_WIDEST_STENCIL = 14, VRING_NODE_WIDTH = 4 };

/* A node's weight is the product, and its place in the grid the sum, of one entry for each axis. */
typedef struct {
  int count[3];
  double weight[3][VRING_WIDEST_STENCIL];
  int64_t offset[3][VRING_WIDEST_STENCIL];
} vring_stencil;

/* Adds the weighted four of `value` to each node. */
typedef void vring_spread_loop(const vring_stencil *stencil, const double *value, double *grid);
/* Sets `value` to the weighted sum of the nodes. */
typedef void vring_gather_loop(const vring_stencil *stencil, const double *grid, double *value);

#endif
