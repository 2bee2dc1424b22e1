/* 3D pair loops in single precision, for targets that lie close together. kernel.h has the equations.
 *
 * Each vector of targets parts the sources in two. Close ones get the kernel's general form, and differences
 * with all their digits. Distant ones, which are most, get a cheaper form; in Ewald's short range they are
 * left out. Floats sum a run of sources and then the runs of one batch, and doubles sum the batches. */
#ifndef VRING_KERNELS_SIMD_LOOPS_SINGLE_H
#define VRING_KERNELS_SIMD_LOOPS_SINGLE_H

#include "kernels/gaussian_mixture.h"
#include "kernels/simd/loops_3d.h"
#include "kernels/simd/single_radial.h"
#include "kernels/single.h"

/* The sums of a vector of targets, as in loops_3d.h: the velocity or the potential, slope swirl_i d_j but for
 * the last, and g alpha. */
enum { SLOPE_SUMS = 3, ALPHA_SUMS = 11, ALL_SUMS = 14 };

/* sum[c] = the weights times column c of the sources, for `width` columns that follow each other. */
INLINE void weigh_columns(int width, const float (*restrict columns)[LOCAL_ROOM],
                          const pair_run *restrict run, const fvec *restrict weights, fvec *restrict sum) {
  fvec halves[2][6] = {{{0}}};
  FOR_RUN(n, run) {
    UNROLLED for (int c = 0; c < width; c++) halves[n_step % 2][c] +=
        weights[n] * columns[c][run->sources[n]];
  }
  UNROLLED for (int c = 0; c < width; c++) sum[c] = halves[0][c] + halves[1][c];
}

static void add_potential(const local_sources *sources, const pair_run *run, fvec *total) {
  fvec sum[3];
  weigh_columns(3, sources->strength, run, run->part[VRING_RADIAL_POTENTIAL], sum);
  UNROLLED for (int i = 0; i < 3; i++) total[i] += sum[i];
}

/* The sum of g alpha x (x - m) is (the sum of g alpha) x x less the sum of g (alpha x m): six multiply-adds
 * in place of nine. It loses the digits of |x| / |x - m|. */
static void add_distant_velocity(const local_sources *sources, const local_targets *targets,
                                 const pair_run *run, fvec *total) {
  fvec sum[6];
  weigh_columns(6, sources->strength, run, run->part[VRING_RADIAL_FACTOR], sum);
  UNROLLED for (int i = 0; i < 3; i++) {
    const int j = (i + 1) % 3;
    const int k = (i + 2) % 3;
    total[i] += sum[j] * targets->x[k] - (sum[k] * targets->x[j] + sum[3 + i]);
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

INLINE void weigh_close(vring_quantity quantity, const local_kernel *kernel, pair_run *run) {
  UNROLLED for (int part = 0; part < VRING_RADIAL_PARTS; part++) {
    if (needs_part(quantity, part)) weigh_close_part(part, kernel, run);
  }
  if (kernel->bell_height[0] != 0) add_bell(quantity, kernel, run);
}

INLINE void add_list(vring_quantity quantity, bool close, const local_kernel *kernel,
                     const local_sources *sources, const source_list *list, const local_targets *targets,
                     fvec *total) {
  pair_run run;
  for (int first = 0; first < list->count; first += RUN) {
    run.sources = list->items + first;
    run.count = list->count - first < RUN ? list->count - first : RUN;
    if (close) {
      separate_close(sources, targets, &run);
      weigh_close(quantity, kernel, &run);
    } else {
      weigh_distant(quantity, kernel, sources, targets, &run);
    }

    if (quantity == VRING_POTENTIAL) {
      add_potential(sources, &run, total);
    } else if (quantity == VRING_GRADIENT) {
      add_gradient(sources, &run, total);
    } else if (close) {
      add_swirls(false, sources, &run, NULL, total);
    } else {
      add_distant_velocity(sources, targets, &run, total);
    }
  }
}

/* Turns the sums into the user's units, and adds them to the first `count` rows. */
INLINE void add_results(vring_quantity quantity, const local_frame *frame, const fvec *total, int count,
                        double *results) {
  const double inverse = 1 / frame->length;
  const double factor = frame->strength * part_weight[VRING_RADIAL_FACTOR] * inverse * inverse;
  const double leading =
      quantity == VRING_POTENTIAL ? frame->strength * part_weight[VRING_RADIAL_POTENTIAL] * inverse : factor;
  const double slope = frame->strength * part_weight[VRING_RADIAL_SLOPE] * inverse * inverse * inverse;
  const int width = quantity == VRING_GRADIENT ? 12 : 3;
  const int sums = quantity == VRING_GRADIENT ? ALL_SUMS : 3;
  for (int half = 0; half * LANES < count; half++) {
    vec sum[ALL_SUMS];
    UNROLLED for (int c = 0; c < sums; c++) {
      const double unit = c < SLOPE_SUMS ? leading : c < ALPHA_SUMS ? slope : factor * inverse;
      sum[c] = unit * vec_widen(((const half_fvec *)&total[c])[half]);
    }
    (quantity == VRING_GRADIENT ? finish_gradient : finish_3d)(NULL, sum);
    for (int l = 0; l < LANES && half * LANES + l < count; l++) {
      UNROLLED for (int c = 0; c < width; c++) results[(half * LANES + l) * width + c] +=
          ((const double *)&sum[c])[l];
    }
  }
}

static local_kernel localise_kernel(const vring_kernel *kernel, double length) {
  const double reach = kernel->images == VRING_IMAGES_SHORT_RANGE ? kernel->reach / length : 0;
  local_kernel local = {.type = kernel->shape.type,
                        .fits = &kernel->single,
                        .delta2 = (float)square(kernel->shape.delta / length),
                        .core2 = (float)square(kernel->single.core / length),
                        .reach2 = (float)square(reach)};
  double power = reach;
  for (int part = 0; part < VRING_RADIAL_PARTS && reach > 0; part++) {
    local.long_range_unit[part] = (float)(1 / (power * part_weight[part]));
    power *= square(reach);
  }

  if (kernel->shape.type != VRING_KERNEL_GAUSSIAN_3D || kernel->shape.order == 2) return local;
  const double xi = vring_gaussian_xi(kernel) * length;
  const double heights[VRING_RADIAL_PARTS] = {xi / 2, xi * xi * xi, -xi * square(xi * xi)};
  for (int part = 0; part < VRING_RADIAL_PARTS; part++)
    local.bell_height[part] = (float)(M_2_SQRTPI * heights[part] / part_weight[part]);
  return local;
}

INLINE void add_batch(vring_quantity quantity, const vring_kernel *kernel, const local_frame *frame,
                      const local_sources *sources, const double *targets, int64_t target_count,
                      double *results) {
  const local_kernel local = localise_kernel(kernel, frame->length);
  const double share_of_extent = fmax(0.5 * VRING_SINGLE_TOLERANCE / kernel->single.tolerance, 0.05);
  const float radius = (float)fmax(kernel->single.core / frame->length, share_of_extent * frame->extent);

  for (int64_t i = 0; i < target_count; i += FLOAT_LANES) {
    const int count = (int)min64(target_count - i, FLOAT_LANES);
    local_targets tile;
    source_list close;
    source_list distant;
    fvec total[ALL_SUMS] = {{0}};
    localise_targets(frame, targets + 3 * i, count, &tile);
    if (local.reach2 > 0) {
      part_sources(sources, &tile, sqrtf(local.reach2), &close, NULL);
    } else {
      part_sources(sources, &tile, radius, &close, &distant);
      add_list(quantity, false, &local, sources, &distant, &tile, total);
    }
    add_list(quantity, true, &local, sources, &close, &tile, total);
    add_results(quantity, frame, total, count, results + i * (quantity == VRING_GRADIENT ? 12 : 3));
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

static vring_pair_loop *find_single_loop(const vring_kernel *kernel, vring_quantity quantity) {
  static vring_pair_loop *const loops[VRING_QUANTITIES] = {single_velocity, single_potential,
                                                           single_gradient};
  return kernel->shape.type == VRING_KERNEL_CHORIN && quantity == VRING_GRADIENT ? NULL : loops[quantity];
}

#endif
