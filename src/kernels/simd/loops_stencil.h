/* Spreading to a grid and gathering from it, with a node's values across the lanes. */
#ifndef VRING_KERNELS_SIMD_LOOPS_STENCIL_H
#define VRING_KERNELS_SIMD_LOOPS_STENCIL_H

#include <string.h>

#include "kernels/simd/vocabulary.h"

typedef double node_values __attribute__((vector_size(8 * VRING_NODE_WIDTH), may_alias));

/* The count along the last axis is a constant here for the usual widths, so that its loop unrolls. */
INLINE void spread_with(int depth, const vring_stencil *restrict stencil, const double *value, double *restrict grid) {
  node_values along[VRING_WIDEST_STENCIL];
  int64_t offset[VRING_WIDEST_STENCIL];
  for (int k = 0; k < depth; k++) {
    along[k] = (node_values){value[0], value[1], value[2], value[3]} * stencil->weight[2][k];
    offset[k] = stencil->offset[2][k];
  }
  for (int i = 0; i < stencil->count[0]; i++) {
    for (int j = 0; j < stencil->count[1]; j++) {
      const double weight = stencil->weight[0][i] * stencil->weight[1][j];
      double *row = grid + stencil->offset[0][i] + stencil->offset[1][j];
      _Pragma("GCC unroll 6") for (int k = 0; k < depth; k++) *(node_values *)(row + offset[k]) += weight * along[k];
    }
  }
}

static void spread(const vring_stencil *stencil, const double *value, double *grid) {
  if (stencil->count[2] == 4) spread_with(4, stencil, value, grid);
  else if (stencil->count[2] == 6) spread_with(6, stencil, value, grid);
  else spread_with(stencil->count[2], stencil, value, grid);
}

INLINE void gather_with(int depth, const vring_stencil *stencil, const double *grid, double *value) {
  node_values total = {0};
  for (int i = 0; i < stencil->count[0]; i++) {
    node_values plane = {0};
    for (int j = 0; j < stencil->count[1]; j++) {
      const double *row = grid + stencil->offset[0][i] + stencil->offset[1][j];
      node_values sum = {0};
      _Pragma("GCC unroll 4") for (int k = 0; k < depth; k++) sum += stencil->weight[2][k] * *(const node_values *)(row + stencil->offset[2][k]);
      plane += stencil->weight[1][j] * sum;
    }
    total += stencil->weight[0][i] * plane;
  }
  memcpy(value, &total, sizeof total);
}

static void gather(const vring_stencil *stencil, const double *grid, double *value) {
  if (stencil->count[2] == 4) gather_with(4, stencil, grid, value);
  else gather_with(stencil->count[2], stencil, grid, value);
}

#endif
