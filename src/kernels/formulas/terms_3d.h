/* What one source adds to a vector of targets in three dimensions. kernel.h has the equations. */
#ifndef VRING_KERNELS_FORMULAS_TERMS_3D_H
#define VRING_KERNELS_FORMULAS_TERMS_3D_H

#include <math.h>

#include "kernels/formulas/radial_3d.h"

/* Constant in each copy of a loop. */
typedef struct {
  radial_function *function;
  softening *soften;
  vring_images images;
  vring_quantity quantity;
  bool has_core; /* the kernel is a point vortex past the end of its table, and that table within */
} loop_3d;

/* Most loops add every pair at once. If only close pairs are costly, a first sweep adds what the distant ones
 * give, and lists the sources that are close to any lane for a second. A branch there could not be foreseen.
 */
typedef enum { ALL_PAIRS, DISTANT_PAIRS, CLOSE_PAIRS } pair_choice;

INLINE vec length2(vec x, vec y, vec z) { return x * x + y * y + z * z; }

/* d = target - source, or that source's nearest image. */
INLINE void separate(loop_3d loop, const vring_kernel *kernel, const double *source, const vec *target,
                     vec *d) {
  UNROLLED for (int i = 0; i < 3; i++) {
    d[i] = target[i] - source[i];
    if (loop.images == VRING_IMAGES_NEAREST) d[i] -= kernel->period * vec_round(d[i] * (1 / kernel->period));
  }
}

INLINE void cross_with(const double *alpha, const vec *d, vec *swirl) {
  UNROLLED for (int i = 0; i < 3; i++) swirl[i] =
      alpha[(i + 1) % 3] * d[(i + 2) % 3] - alpha[(i + 2) % 3] * d[(i + 1) % 3];
}

INLINE double close_range2(loop_3d loop, const vring_kernel *kernel) {
  return loop.images == VRING_IMAGES_NONE ? kernel->factor.end : kernel->reach * kernel->reach;
}

INLINE vec_radial weigh_pairs(loop_3d loop, pair_choice choice, const vring_kernel *kernel, vec r2,
                              root_3d root) {
  const vec_radial zero = {vec_all(0), vec_all(0), vec_all(0)};
  const double end = close_range2(loop, kernel);
  if (choice == DISTANT_PAIRS) return radial_if_below(r2, end, zero, point_3d(root));
  if (choice == CLOSE_PAIRS && loop.images == VRING_IMAGES_NONE)
    return radial_if_below(r2, end, gaussian_core(kernel, loop.quantity, r2), zero);

  vec_radial radial = loop.function(kernel, r2, root);
  if (loop.images == VRING_IMAGES_NONE) return radial;
  if (loop.images == VRING_IMAGES_SHORT_RANGE) {
    const vec_fit fit =
        vec_piecewise(loop.quantity == VRING_POTENTIAL ? &kernel->long_potential : &kernel->long_factor, r2);
    radial = (vec_radial){radial.potential - fit.value, radial.factor - fit.value, radial.slope - fit.slope};
  }
  return radial_if_below(r2, end, radial, zero);
}

/* A target's sums start with its velocity or its potential. A gradient has two more sets: slope swirl_i d_j
 * but for the last, which the zero trace gives, and g alpha. */
enum { SLOPE_SUMS = 3, ALPHA_SUMS = 11, GRADIENT_SUMS = 14 };

INLINE void add_terms_3d(vring_quantity quantity, vec_radial radial, const double *alpha, const vec *d,
                         vec *sum) {
  if (quantity == VRING_POTENTIAL) {
    UNROLLED for (int i = 0; i < 3; i++) sum[i] += radial.potential * alpha[i];
    return;
  }
  vec swirl[3];
  cross_with(alpha, d, swirl);
  UNROLLED for (int i = 0; i < 3; i++) sum[i] += radial.factor * swirl[i];
  if (quantity != VRING_GRADIENT) return;
  UNROLLED for (int k = 0; k < 8; k++) sum[SLOPE_SUMS + k] += (radial.slope * swirl[k / 3]) * d[k % 3];
  UNROLLED for (int i = 0; i < 3; i++) sum[ALPHA_SUMS + i] += radial.factor * alpha[i];
}

/* These two turn the sums into a row of results. */
INLINE void finish_3d(const vec *target, vec *sum) {
  (void)target;
  UNROLLED for (int i = 0; i < 3; i++) sum[i] *= 0.25 / M_PI;
}

INLINE void finish_gradient(const vec *target, vec *sum) {
  const vec alpha[3] = {sum[11], sum[12], sum[13]}, zero = vec_all(0);
  const vec turn[9] = {zero, -alpha[2], alpha[1], alpha[2], zero, -alpha[0], -alpha[1], alpha[0], zero};
  sum[11] = -(sum[3] + sum[7]);
  UNROLLED for (int k = 0; k < 9; k++) sum[3 + k] = (2 * sum[3 + k] + turn[k]) * (0.25 / M_PI);
  finish_3d(target, sum);
}

#endif
