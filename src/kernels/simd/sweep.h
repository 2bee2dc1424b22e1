/* The frame of every pair loop: a tile of targets stays in registers, one to a lane, while all sources
 * go by. Everything is inlined, so the constant arguments cost nothing. */
#ifndef VRING_KERNELS_SIMD_SWEEP_H
#define VRING_KERNELS_SIMD_SWEEP_H

#include "kernels/simd/functions.h"

enum { MOST_COLUMNS = 8, MOST_SUMS = 14, MOST_TILE = 4 };

/* Adds one source's terms to `sum`. Most pairs of some kernels take a short cut: those of a Gaussian
 * that are far apart, say. `general` is false when the whole tile may take it. */
typedef void pair_term(const vring_kernel *kernel, bool general, const double *source, const vec *target,
                       vec *sum);
/* Negative in the lanes that may not take the short cut. One branch for a whole tile leaves the compiler
 * free to interleave its vectors, which hides the latency of table look-ups. NULL if there is no short cut.
 */
typedef vec pair_margin(const vring_kernel *kernel, const double *source, const vec *target);
/* Adds all sources' terms to the sums of `tile` vectors of targets. */
typedef void pair_pass(const vring_kernel *kernel, int tile, const double *sources, int64_t count,
                       vec (*target)[MOST_COLUMNS], vec (*sum)[MOST_SUMS]);
/* Turns the finished sums into a row of results. */
typedef void pair_finish(const vec *target, vec *sum);

typedef struct {
  int source_width, target_width, sums, result_width;
  int tile; /* vectors */
} pair_layout;

INLINE void pass_with_branch(pair_margin *margin, pair_term *term, int width, const vring_kernel *kernel,
                             int tile, const double *sources, int64_t count, vec (*target)[MOST_COLUMNS],
                             vec (*sum)[MOST_SUMS]) {
  for (int64_t j = 0; j < count; j++) {
    const double *source = sources + j * width;
    vec least = margin ? margin(kernel, source, target[0]) : vec_all(0);
    UNROLLED for (int v = 1; v < tile; v++) least =
        margin ? vec_min(margin(kernel, source, target[v]), least) : least;
    if (!margin || vec_any_below(least, vec_all(0))) {
      UNROLLED for (int v = 0; v < tile; v++) term(kernel, true, source, target[v], sum[v]);
    } else {
      UNROLLED for (int v = 0; v < tile; v++) term(kernel, false, source, target[v], sum[v]);
    }
  }
}

INLINE void sweep_tile(pair_layout layout, int tile, pair_pass *pass, pair_finish *finish,
                       const vring_kernel *restrict kernel, const double *restrict sources,
                       int64_t source_count, const double *restrict targets, int64_t target_count,
                       double *restrict results) {
  vec target[MOST_TILE][MOST_COLUMNS], sum[MOST_TILE][MOST_SUMS];
  double lanes[MOST_SUMS][MOST_TILE * LANES] __attribute__((aligned(sizeof(vec))));
  for (int64_t i = 0; i < (int64_t)tile * LANES; i++) { /* spare lanes repeat the first target */
    const double *row = targets + (i < target_count ? i : 0) * layout.target_width;
    UNROLLED for (int c = 0; c < layout.target_width; c++) lanes[c][i] = row[c];
  }
  UNROLLED for (int v = 0; v < tile; v++) {
    UNROLLED for (int c = 0; c < layout.target_width; c++) target[v][c] = ((const vec *)lanes[c])[v];
    UNROLLED for (int c = 0; c < layout.sums; c++) sum[v][c] = vec_all(0);
  }
  pass(kernel, tile, sources, source_count, target, sum);
  UNROLLED for (int v = 0; v < tile; v++) {
    finish(target[v], sum[v]);
    UNROLLED for (int c = 0; c < layout.result_width; c++)((vec *)lanes[c])[v] = sum[v][c];
  }
  for (int64_t i = 0; i < (int64_t)tile * LANES && i < target_count; i++) {
    UNROLLED for (int c = 0; c < layout.result_width; c++) results[i * layout.result_width + c] +=
        lanes[c][i];
  }
}

/* Defines the vring_pair_loop `name`: whole tiles first, then single vectors. */
#define TILED_LOOP(name, layout, pass, finish)                                                            \
  static void name(const vring_kernel *kernel, const double *sources, int64_t source_count,               \
                   const double *targets, int64_t target_count, double *results) {                        \
    const pair_layout shape = layout;                                                                     \
    int64_t i = 0;                                                                                        \
    for (; shape.tile > 1 && target_count - i > (int64_t)(shape.tile - 1) * LANES;                        \
         i += (int64_t)shape.tile * LANES)                                                                \
      sweep_tile(shape, shape.tile, pass, finish, kernel, sources, source_count,                          \
                 targets + i * shape.target_width, target_count - i, results + i * shape.result_width);   \
    for (; i < target_count; i += LANES)                                                                  \
      sweep_tile(shape, 1, pass, finish, kernel, sources, source_count, targets + i * shape.target_width, \
                 target_count - i, results + i * shape.result_width);                                     \
  }

/* The same, from the term of one pair. */
#define PAIR_LOOP(name, layout, margin, term, finish)                                                 \
  INLINE void name##_pass(const vring_kernel *kernel, int tile, const double *sources, int64_t count, \
                          vec(*target)[MOST_COLUMNS], vec(*sum)[MOST_SUMS]) {                         \
    pass_with_branch(margin, term, (layout).source_width, kernel, tile, sources, count, target, sum); \
  }                                                                                                   \
  TILED_LOOP(name, layout, name##_pass, finish)

#endif
