/* Spreading to a grid and gathering from it, with a node's values across the lanes. The width is a constant
 * in each copy of a loop for the narrow windows, so that it unrolls. */
#ifndef VRING_KERNELS_SIMD_LOOPS_STENCIL_H
#define VRING_KERNELS_SIMD_LOOPS_STENCIL_H

#include "kernels/simd/vocabulary.h"

typedef double node_values __attribute__((vector_size(8 * VRING_NODE_WIDTH), may_alias));
typedef double four_weights __attribute__((vector_size(32), aligned(8), may_alias));

// NOLINTNEXTLINE(bugprone-macro-parentheses): k is declared
#define FOR_WINDOW(k, width) _Pragma("GCC unroll 6") for (int k = 0; (k) < (width); (k)++)

typedef struct {
  double weight[3][VRING_WIDEST_WINDOW];
  const int64_t *offset[3];
} stencil;

INLINE void make_stencil(int width, const vring_node_map *map, const double *point, stencil *made) {
  const vring_window window = map->lattice.window;
  UNROLLED for (int d = 0; d < 3; d++) {
    double past = 0;
    made->offset[d] = map->offset[d] + (vring_lattice_locate(&map->lattice, point[d], &past) - map->first[d]);
    if (window.shape == VRING_WINDOW_SEMICIRCLE) {
      vring_window_weights(window, past, made->weight[d]);
      continue;
    }
    for (int k = 0; k < width; k += 4) {
      four_weights sum = {0};
      FOR_WINDOW(n, width)
      sum = sum * past + *(const four_weights *)&vring_window_polynomials[window.shape][width - 1 - n][k];
      *(four_weights *)&made->weight[d][k] = sum;
    }
  }
}

/* Stencils are made for several points before any is used, so that their long chains of latency overlap. */
enum { STENCILS = 16 };
/* Points mostly follow each other along z, through more rows at once than the processor's prefetcher tracks.
 */
enum { AHEAD = 32 * VRING_NODE_WIDTH };

// NOLINTBEGIN(bugprone-macro-parentheses): i is declared
#define FOR_ROWS(at, width, i, j)                \
  for (int i = 0; (i) < (width); (i)++)          \
    if ((at)->offset[0][i] != VRING_ABSENT_NODE) \
  FOR_WINDOW(j, width) if ((at)->offset[1][j] != VRING_ABSENT_NODE)
// NOLINTEND(bugprone-macro-parentheses)

INLINE void spread_point(int width, const stencil *restrict at, const double *source, double *restrict grid) {
  node_values along[VRING_WIDEST_WINDOW];
  double *line[VRING_WIDEST_WINDOW];
  FOR_WINDOW(k, width) {
    along[k] = (node_values){source[3], source[4], source[5], 0} * at->weight[2][k];
    line[k] = grid + at->offset[2][k];
  }
  FOR_ROWS(at, width, i, j) {
    const double weight = at->weight[0][i] * at->weight[1][j];
    const int64_t start = at->offset[0][i] + at->offset[1][j];
    if (width == 4 && j == 3) __builtin_prefetch(line[3] + start + AHEAD, 1);
    FOR_WINDOW(k, width) * (node_values *)(line[k] + start) += weight * along[k];
  }
}

INLINE void spread_with(int width, const vring_node_map *restrict map, const double *const *sources,
                        int count, double *restrict grid) {
  stencil at[STENCILS];
  for (int first = 0; first < count; first += STENCILS) {
    const int size = count - first < STENCILS ? count - first : STENCILS;
    for (int p = 0; p < size; p++) make_stencil(width, map, sources[first + p], &at[p]);
    for (int p = 0; p < size; p++) spread_point(width, &at[p], sources[first + p], grid);
  }
}

static void spread(const vring_node_map *map, const double *const *sources, int count, double *grid) {
  const int width = map->lattice.window.width;
  if (width == 4)
    spread_with(4, map, sources, count, grid);
  else if (width == 6)
    spread_with(6, map, sources, count, grid);
  else
    spread_with(width, map, sources, count, grid);
}

INLINE void gather_point(int width, const stencil *restrict at, const double *const *grids, int grid_count,
                         double *result) {
  node_values along[2][VRING_WIDEST_WINDOW];
  const double *line[2][VRING_WIDEST_WINDOW];
  FOR_WINDOW(g, grid_count)
  FOR_WINDOW(k, width) along[g][k] = (node_values){0}, line[g][k] = grids[g] + at->offset[2][k];
  FOR_ROWS(at, width, i, j) {
    const double weight = at->weight[0][i] * at->weight[1][j];
    const int64_t start = at->offset[0][i] + at->offset[1][j];
    FOR_WINDOW(g, grid_count) {
      if (width == 4 && j == 3) __builtin_prefetch(line[g][3] + start + AHEAD);
      FOR_WINDOW(k, width) along[g][k] += weight * *(const node_values *)(line[g][k] + start);
    }
  }
  FOR_WINDOW(g, grid_count) {
    node_values total = {0};
    FOR_WINDOW(k, width) total += at->weight[2][k] * along[g][k];
    UNROLLED for (int c = 0; c < 3; c++) result[3 * g + c] += total[c];
  }
}

INLINE void gather_with(int width, const vring_node_map *restrict map, const double *const *points, int count,
                        const double *const *grids, int grid_count, double *const *results) {
  stencil at[STENCILS];
  for (int first = 0; first < count; first += STENCILS) {
    const int size = count - first < STENCILS ? count - first : STENCILS;
    for (int p = 0; p < size; p++) make_stencil(width, map, points[first + p], &at[p]);
    for (int p = 0; p < size; p++) gather_point(width, &at[p], grids, grid_count, results[first + p]);
  }
}

static void gather(const vring_node_map *map, const double *const *points, int count,
                   const double *const *grids, int grid_count, double *const *results) {
  const int width = map->lattice.window.width;
  if (width == 4 && grid_count == 2)
    gather_with(4, map, points, count, grids, 2, results);
  else if (width == 8 && grid_count == 1)
    gather_with(8, map, points, count, grids, 1, results);
  else
    gather_with(width, map, points, count, grids, grid_count, results);
}

#endif
