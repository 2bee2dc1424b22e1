/* Spreading to a grid, with a node's values across the lanes. */
#ifndef VRING_KERNELS_SIMD_LOOPS_SPREAD_H
#define VRING_KERNELS_SIMD_LOOPS_SPREAD_H

#include "kernels/simd/stencils.h"

// NOLINTBEGIN(bugprone-macro-parentheses): it declares its counter
#define FOR_CHAIN(n, width, length) \
  _Pragma("GCC unroll 10") for (int n = 0; (n) < (width) + (length)-1; (n)++)
// NOLINTEND(bugprone-macro-parentheses)

/* Points from p on form a chain if their windows follow each other along z, through nodes that lie side by
 * side. */
INLINE bool is_chain(int width, const stencils *at, int p) {
  const int64_t *const *offset = at->offset[p];
  bool chained = true;
  FOR_WINDOW(q, CHAIN)
  chained &= (at->offset[p + q][0] == offset[0]) & (at->offset[p + q][1] == offset[1]) &
             (at->offset[p + q][2] == offset[2] + q);
  return chained &&
         offset[2][width + CHAIN - 2] - offset[2][0] == (int64_t)(width + CHAIN - 2) * VRING_NODE_WIDTH;
}

/* A chain loads and stores each node once. A node's sum is in the order of the points, however they chain. */
INLINE void spread_chain(int width, int length, const stencils *restrict at, int p,
                         const double *const *sources, double *restrict grid) {
  const int64_t *const *offset = at->offset[p];
  node_values along[CHAIN][VRING_WIDEST_WINDOW];
  double *line[VRING_WIDEST_WINDOW + CHAIN];
  FOR_WINDOW(q, length) {
    const node_values strength = {sources[p + q][3], sources[p + q][4], sources[p + q][5], 0};
    FOR_WINDOW(k, width) along[q][k] = strength * at->weight[2][k][p + q];
  }
  FOR_CHAIN(n, width, length)
  line[n] = grid + (length > 1 ? offset[2][0] + (int64_t)n * VRING_NODE_WIDTH : offset[2][n]);
  FOR_ROWS(offset, width, i, j) {
    const int64_t start = offset[0][i] + offset[1][j];
    double weight[CHAIN];
    FOR_WINDOW(q, length) weight[q] = at->weight[0][i][p + q] * at->weight[1][j][p + q];
    if (length > 1 && j == width - 1) __builtin_prefetch(line[width - 1] + start + AHEAD, 1);
    FOR_CHAIN(n, width, length) {
      node_values sum = *(node_values *)(line[n] + start);
      FOR_WINDOW(q, length) if (n >= q && n - q < width) sum += weight[q] * along[q][n - q];
      *(node_values *)(line[n] + start) = sum;
    }
  }
}

INLINE void spread_with(int width, bool polynomial, const vring_node_map *restrict map,
                        const double *const *all, int count, double *restrict grid) {
  stencils at;
  for (int first = 0; first < count; first += STENCILS) {
    const int size = count - first < STENCILS ? count - first : STENCILS;
    const double *const *sources = all + first;
    make_stencils(width, polynomial, map, sources, size, &at);
    for (int p = 0; p < size; p++) __builtin_prefetch(sources[p] + ROWS_AHEAD);
    for (int p = 0; p < size; p++) {
      if (at.on_nodes) {
        const int64_t node = own_node(width, &at, p);
        if (node != VRING_ABSENT_NODE)
          *(node_values *)(grid + node) += (node_values){sources[p][3], sources[p][4], sources[p][5], 0};
      } else if (polynomial && p + CHAIN <= size && is_chain(width, &at, p)) {
        spread_chain(width, CHAIN, &at, p, sources, grid);
        p += CHAIN - 1;
      } else {
        spread_chain(width, 1, &at, p, sources, grid);
      }
    }
  }
}

static void spread(const vring_node_map *map, const double *const *sources, int count, double *grid) {
  const vring_window window = map->lattice.window;
  if (window.shape == VRING_WINDOW_SEMICIRCLE)
    spread_with(window.width, false, map, sources, count, grid);
  else if (window.width == 4)
    spread_with(4, true, map, sources, count, grid);
  else if (window.width == 6)
    spread_with(6, true, map, sources, count, grid);
  else
    spread_with(8, true, map, sources, count, grid);
}

#endif
