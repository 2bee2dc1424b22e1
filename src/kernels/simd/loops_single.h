/* 3D pair loops in single precision, for targets that lie close together. kernel.h has the equations.
 *
 * Each vector of targets parts the sources in two. Close ones get the kernel's general form, and differences
 * with all their digits. Distant ones, which are most, get a cheaper form; in Ewald's short range they are
 * left out. Floats sum a run of sources and then the runs of one batch, and doubles sum the batches. */
#ifndef VRING_KERNELS_SIMD_LOOPS_SINGLE_H
#define VRING_KERNELS_SIMD_LOOPS_SINGLE_H

#include "kernels/simd/loops_3d.h"
#include "kernels/simd/single_radial.h"
#include "kernels/single.h"

/* The sums of a vector of targets, as in terms_3d.h. */
typedef fvec single_sums[MOST_SUMS];

/* sum[v][c] = the weights of vector v times column c of the sources' strengths. */
INLINE void weigh_columns(int vectors, int width, const local_sources *restrict sources,
                          const pair_run *restrict run, vring_radial_part part, fvec (*restrict sum)[6]) {
  fvec held[SINGLE_TILE][6];
  UNROLLED for (int k = 0; k < vectors * width; k++) held[k / width][k % width] = fvec_all(0);
  FOR_RUN(n, run) {
    const int j = run->sources[n];
    UNROLLED for (int c = 0; c < width; c++) {
      UNROLLED for (int v = 0; v < vectors; v++) held[v][c] += run[v].part[part][n] * sources->strength[c][j];
      KEEP_ORDER();
    }
  }
  UNROLLED for (int k = 0; k < vectors * width; k++) sum[k / width][k % width] = held[k / width][k % width];
}

INLINE void add_potential(int vectors, const local_sources *sources, const pair_run *run,
                          single_sums *total) {
  fvec sum[SINGLE_TILE][6];
  weigh_columns(vectors, 3, sources, run, VRING_RADIAL_POTENTIAL, sum);
  UNROLLED for (int k = 0; k < 3 * vectors; k++) total[k / 3][k % 3] += sum[k / 3][k % 3];
}

/* The sum of g alpha x (x - m) is (the sum of g alpha) x x less the sum of g (alpha x m): six multiply-adds
 * in place of nine. It loses the digits of |x| / |x - m|. */
INLINE void add_distant_velocity(int vectors, const local_sources *sources, const local_targets *targets,
                                 const pair_run *run, single_sums *total) {
  fvec sum[SINGLE_TILE][6];
  weigh_columns(vectors, 6, sources, run, VRING_RADIAL_FACTOR, sum);
  UNROLLED for (int v = 0; v < vectors; v++) {
    UNROLLED for (int i = 0; i < 3; i++) {
      const int j = (i + 1) % 3;
      const int k = (i + 2) % 3;
      total[v][i] += sum[v][j] * targets[v].x[k] - (sum[v][k] * targets[v].x[j] + sum[v][3 + i]);
    }
  }
}

/* With the gradient, also sums g alpha and leaves slope times swirl in `steep`. */
INLINE void add_swirls(bool gradient, const local_sources *restrict sources, const pair_run *restrict run,
                       fvec (*restrict steep)[3], fvec *restrict total) {
  fvec sum[6] = {{0}};
  FOR_RUN(n, run) {
    const fvec *d = run->d[n];
    const fvec factor = run->part[VRING_RADIAL_FACTOR][n];
    float alpha[3];
    UNROLLED for (int i = 0; i < 3; i++) alpha[i] = sources->strength[i][run->sources[n]];
    UNROLLED for (int i = 0; i < 3; i++) {
      const fvec swirl = alpha[(i + 1) % 3] * d[(i + 2) % 3] - alpha[(i + 2) % 3] * d[(i + 1) % 3];
      sum[i] += factor * swirl;
      if (gradient) sum[3 + i] += factor * alpha[i];
      if (gradient) steep[n][i] = run->part[VRING_RADIAL_SLOPE][n] * swirl;
    }
  }
  UNROLLED for (int i = 0; i < 3; i++) {
    total[i] += sum[i];
    if (gradient) total[ALPHA_SUMS + i] += sum[3 + i];
  }
}

/* In two passes, since 14 sums would leave 16 registers no room. */
static void add_gradient(const local_sources *restrict sources, const pair_run *restrict run,
                         fvec *restrict total) {
  fvec steep[RUN][3];
  add_swirls(true, sources, run, steep, total);
  fvec sum[ALPHA_SUMS - SLOPE_SUMS] = {{0}};
  for (int n = 0; n < run->count; n++) {
    UNROLLED for (int k = 0; k < LENGTH(sum); k++) sum[k] += steep[n][k / 3] * run->d[n][k % 3];
  }
  UNROLLED for (int k = 0; k < LENGTH(sum); k++) total[SLOPE_SUMS + k] += sum[k];
}

INLINE void weigh_close(vring_quantity quantity, const vring_local_kernel *kernel, pair_run *run) {
  UNROLLED for (int part = 0; part < VRING_RADIAL_PARTS; part++) {
    if (needs_part(quantity, part)) weigh_close_part(part, kernel, run);
  }
  if (kernel->bell_height[0] != 0) add_bell(quantity, kernel, run);
}

INLINE void start_run(const source_list *list, int first, pair_run *run) {
  run->sources = list->items + first;
  run->count = list->count - first < RUN ? list->count - first : RUN;
}

INLINE void add_close(vring_quantity quantity, const vring_local_kernel *kernel, const local_sources *sources,
                      const source_list *list, const local_targets *targets, pair_run *run,
                      single_sums *total) {
  for (int first = 0; first < list->count; first += RUN) {
    start_run(list, first, run);
    separate_close(sources, targets, run);
    weigh_close(quantity, kernel, run);
    if (quantity == VRING_POTENTIAL) add_potential(1, sources, run, total);
    if (quantity == VRING_VELOCITY) add_swirls(false, sources, run, NULL, *total);
    if (quantity == VRING_GRADIENT) add_gradient(sources, run, *total);
  }
}

/* The vectors of a tile share each source's loads. Each has its own targets, run and total. */
INLINE void add_distant(vring_quantity quantity, int vectors, const vring_local_kernel *kernel,
                        const local_sources *sources, const source_list *list, const local_targets *targets,
                        pair_run *run, single_sums *total) {
  for (int first = 0; first < list->count; first += RUN) {
    for (int v = 0; v < vectors; v++) start_run(list, first, &run[v]);
    weigh_distant(quantity, vectors, kernel, sources, targets, run);
    if (quantity == VRING_POTENTIAL) add_potential(vectors, sources, run, total);
    if (quantity == VRING_VELOCITY) add_distant_velocity(vectors, sources, targets, run, total);
    if (quantity == VRING_GRADIENT) add_gradient(sources, run, *total);
  }
}

/* Turns the sums into the user's units, and adds them to the first `count` rows. */
INLINE void add_results(vring_quantity quantity, const vring_local_kernel *kernel, double strength,
                        const fvec *total, int count, double *results) {
  const int width = quantity == VRING_GRADIENT ? 12 : 3;
  const int sums = quantity == VRING_GRADIENT ? MOST_SUMS : 3;
  for (int half = 0; half < 2 && half * LANES < count; half++) {
    vec sum[MOST_SUMS];
    UNROLLED for (int c = 0; c < sums; c++) {
      const double unit = unit_of_sum(kernel, strength, quantity, c);
      sum[c] = unit * vec_widen(((const half_fvec *)&total[c])[half]);
    }
    (quantity == VRING_GRADIENT ? finish_gradient : finish_3d)(NULL, sum);
    for (int l = 0; l < LANES && half * LANES + l < count; l++) {
      UNROLLED for (int c = 0; c < width; c++) results[(half * LANES + l) * width + c] +=
          ((const double *)&sum[c])[l];
    }
  }
}

INLINE void add_batch(vring_quantity quantity, const vring_kernel *kernel, const local_frame *frame,
                      const local_sources *sources, const double *targets, int64_t target_count,
                      double *results) {
  const vring_local_kernel local = vring_kernel_in_units_of(kernel, frame->length);
  const float radius = (float)fmax(kernel->single.core / frame->length, local.close_share * frame->extent);

  const bool is_short = local.reach2 > 0;
  const int tile_size = (is_short || quantity == VRING_GRADIENT ? 1 : SINGLE_TILE) * FLOAT_LANES;
  const int width = quantity == VRING_GRADIENT ? 12 : 3;
  const int sums = quantity == VRING_GRADIENT ? MOST_SUMS : 3;

  for (int64_t i = 0; i < target_count; i += tile_size) {
    const int count = (int)min64(target_count - i, tile_size);
    const int vectors = (count + FLOAT_LANES - 1) / FLOAT_LANES;
    local_targets tile[SINGLE_TILE];
    single_sums total[SINGLE_TILE];
    pair_run run[SINGLE_TILE];
    source_list close;
    source_list distant;
    const local_box box = localise_targets(frame, targets + 3 * i, count, tile);
    UNROLLED for (int v = 0; v < SINGLE_TILE; v++) {
      UNROLLED for (int c = 0; c < sums; c++) total[v][c] = fvec_all(0);
    }

    if (is_short) {
      part_sources(sources, &box, sqrtf(local.reach2), &close, NULL);
    } else {
      part_sources(sources, &box, radius, &close, &distant);
      if (SINGLE_TILE > 1 && quantity != VRING_GRADIENT && vectors == SINGLE_TILE) {
        add_distant(quantity, SINGLE_TILE, &local, sources, &distant, tile, run, total);
      } else {
        add_distant(quantity, 1, &local, sources, &distant, tile, run, total);
      }
    }
    for (int v = 0; v < vectors; v++) {
      add_close(quantity, &local, sources, &close, &tile[v], run, &total[v]);
      add_results(quantity, &local, frame->strength, total[v], count - v * FLOAT_LANES,
                  results + (i + v * FLOAT_LANES) * width);
    }
  }
}

static vring_pair_loop *find_loop(const vring_kernel *kernel, vring_quantity quantity);

/* Sources that do not suit the frame are summed in double precision. */
INLINE void sum_in_single(vring_quantity quantity, const vring_kernel *kernel, const double *sources,
                          int64_t source_count, const double *targets, int64_t target_count,
                          double *results) {
  if (target_count == 0) return;
  NO_SUBNORMALS();
  local_frame frame = frame_around(targets, target_count, kernel->shape.delta);
  local_sources local;
  for (int64_t j = 0; j < source_count; j += LOCAL_SOURCES) {
    const int count = (int)min64(source_count - j, LOCAL_SOURCES);
    if (kernel->shape.delta >= LEAST_DELTA * frame.length &&
        localise_sources(sources + 6 * j, count, &frame, &local)) {
      add_batch(quantity, kernel, &frame, &local, targets, target_count, results);
    } else {
      find_loop(kernel, quantity)(kernel, sources + 6 * j, count, targets, target_count, results);
    }
  }
}

#define SINGLE_LOOP(name, quantity)                                                         \
  static void name(const vring_kernel *kernel, const double *sources, int64_t source_count, \
                   const double *targets, int64_t target_count, double *results) {          \
    sum_in_single(quantity, kernel, sources, source_count, targets, target_count, results); \
  }

SINGLE_LOOP(single_velocity, VRING_VELOCITY)
SINGLE_LOOP(single_potential, VRING_POTENTIAL)
SINGLE_LOOP(single_gradient, VRING_GRADIENT)

/* The gradient of a kernel that ends at delta jumps there, and floats would put some pairs on the wrong side.
 */
static vring_pair_loop *find_single_loop(const vring_kernel *kernel, vring_quantity quantity) {
  static vring_pair_loop *const loops[VRING_QUANTITIES] = {single_velocity, single_potential,
                                                           single_gradient};
  return vring_kernel_is_compact(kernel->shape.type) && quantity == VRING_GRADIENT ? NULL : loops[quantity];
}

#endif
