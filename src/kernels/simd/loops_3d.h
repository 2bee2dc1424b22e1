/* Pair loops in three dimensions. kernel.h has the equations. */
#ifndef VRING_KERNELS_SIMD_LOOPS_3D_H
#define VRING_KERNELS_SIMD_LOOPS_3D_H

#include "kernels/simd/sweep.h"

/* The compiler drops the members that a loop does not use. */
typedef struct {
  vec potential, factor, slope;
} vec_radial;

typedef vec_radial radial_function(const vring_kernel *kernel, vec r2);

INLINE vec length2(vec x, vec y, vec z) { return x * x + y * y + z * z; }

INLINE vec distance2_3d(const double *source, const vec *target) {
  return length2(target[0] - source[0], target[1] - source[1], target[2] - source[2]);
}

INLINE vec_radial point_3d(vec r2) {
  const vec inverse = vec_inverse_root(r2), factor = vec_inverse_root_cubed(r2);
  return (vec_radial){inverse, factor, -1.5 * factor * (inverse * inverse)};
}

INLINE vec_radial ball(const vring_kernel *kernel, vec r2) {
  const vec delta2 = vec_all(kernel->delta2), outside = vec_max(r2, delta2);
  const vec_radial point = point_3d(outside);
  return (vec_radial){(1.5 * outside - 0.5 * r2) * point.factor, point.factor,
                      vec_if_below(r2, delta2, vec_all(0), point.slope)};
}

INLINE vec_radial chorin(const vring_kernel *kernel, vec r2) {
  const vec delta2 = vec_all(kernel->delta2), inverse = vec_inverse_root(vec_max(r2, vec_all(TINY)));
  const vec inverse2 = inverse * inverse;
  const vec factor = vec_if_below(r2, VRING_CHORIN_CENTRE * delta2, vec_all(0),
                                  inverse * vec_min(inverse2, vec_all(kernel->inverse_delta2)));
  const vec inside = (2 * kernel->shape.delta - r2 * inverse) * kernel->inverse_delta2;
  return (vec_radial){vec_if_below(r2, delta2, inside, inverse), factor,
                      vec_if_below(r2, delta2, vec_all(-0.5), vec_all(-1.5)) * factor * inverse2};
}

INLINE vec_radial rosenhead_moore(const vring_kernel *kernel, vec r2) {
  return point_3d(r2 + kernel->delta2);
}

INLINE vec_radial winckelmans(const vring_kernel *kernel, vec r2) {
  const vec inverse = vec_inverse_root(r2 + kernel->delta2), inverse2 = inverse * inverse,
            inverse3 = inverse * inverse2;
  const double delta2 = kernel->delta2;
  return (vec_radial){inverse + 0.5 * delta2 * inverse3, inverse3 * (1 + 1.5 * delta2 * inverse2),
                      inverse3 * inverse2 * (-1.5 - 3.75 * delta2 * inverse2)};
}

INLINE vec_radial gaussian_3d(const vring_kernel *kernel, vec r2, bool potential) {
  const vec end = vec_all(kernel->factor.end);
  const vec_radial point = point_3d(r2);
  const vec_fit fit = vec_piecewise(potential ? &kernel->potential : &kernel->factor, r2);
  return (vec_radial){vec_if_below(r2, end, fit.value, point.potential),
                      vec_if_below(r2, end, fit.value, point.factor),
                      vec_if_below(r2, end, fit.slope, point.slope)};
}
INLINE vec_radial gaussian_factor(const vring_kernel *kernel, vec r2) {
  return gaussian_3d(kernel, r2, false);
}
INLINE vec_radial gaussian_potential(const vring_kernel *kernel, vec r2) {
  return gaussian_3d(kernel, r2, true);
}

INLINE vec gaussian_margin(const vring_kernel *kernel, const double *source, const vec *target) {
  return distance2_3d(source, target) - kernel->factor.end;
}

INLINE vec reach_margin(const vring_kernel *kernel, const double *source, const vec *target) {
  return distance2_3d(source, target) - kernel->reach * kernel->reach;
}

INLINE void add_terms_3d(vring_quantity quantity, vec_radial radial, const double *alpha, const vec *d,
                         vec *sum) {
  if (quantity == VRING_POTENTIAL) {
    UNROLLED for (int i = 0; i < 3; i++) sum[i] += radial.potential * alpha[i];
    return;
  }
  const vec swirl[3] = {alpha[1] * d[2] - alpha[2] * d[1], alpha[2] * d[0] - alpha[0] * d[2],
                        alpha[0] * d[1] - alpha[1] * d[0]};
  UNROLLED for (int i = 0; i < 3; i++) sum[i] += radial.factor * swirl[i];
  if (quantity != VRING_GRADIENT) return;
  /* Sums 3 to 10 are slope swirl_i d_j but for the last, which the zero trace gives; 11 to 13 are g alpha. */
  UNROLLED for (int k = 0; k < 8; k++) sum[3 + k] += (radial.slope * swirl[k / 3]) * d[k % 3];
  UNROLLED for (int i = 0; i < 3; i++) sum[11 + i] += radial.factor * alpha[i];
}

INLINE void term_3d(radial_function *function, vring_images images, vring_quantity quantity,
                    const vring_kernel *kernel, bool general, const double *source, const vec *target,
                    vec *sum) {
  vec d[3];
  UNROLLED for (int i = 0; i < 3; i++) {
    d[i] = target[i] - source[i];
    if (images == VRING_IMAGES_NEAREST) d[i] -= kernel->period * vec_round(d[i] * (1 / kernel->period));
  }
  const vec r2 = length2(d[0], d[1], d[2]), reach2 = vec_all(kernel->reach * kernel->reach);
  if (images == VRING_IMAGES_SHORT_RANGE && !general) return;
  vec_radial radial = general ? function(kernel, r2) : point_3d(r2);
  if (images == VRING_IMAGES_SHORT_RANGE) {
    const vec_fit fit =
        vec_piecewise(quantity == VRING_POTENTIAL ? &kernel->long_potential : &kernel->long_factor, r2);
    radial = (vec_radial){radial.potential - fit.value, radial.factor - fit.value, radial.slope - fit.slope};
  }
  if (images != VRING_IMAGES_NONE) {
    const vec zero = vec_all(0);
    radial = (vec_radial){vec_if_below(r2, reach2, radial.potential, zero),
                          vec_if_below(r2, reach2, radial.factor, zero),
                          vec_if_below(r2, reach2, radial.slope, zero)};
  }
  add_terms_3d(quantity, radial, source + 3, d, sum);
}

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

static const pair_layout layout_3d = {6, 3, 3, 3, TILE}, layout_gradient = {6, 3, 14, 12, 1};

#define LOOP_3D(name, function, images, margin, quantity, layout, finish)                                    \
  INLINE void name##_term(const vring_kernel *kernel, bool general, const double *source, const vec *target, \
                          vec *sum) {                                                                        \
    term_3d(function, images, quantity, kernel, general, source, target, sum);                               \
  }                                                                                                          \
  PAIR_LOOP(name, layout, margin, name##_term, finish)

#define QUANTITIES_3D(name, factor, potential, images, margin)                                \
  LOOP_3D(name##_velocity, factor, images, margin, VRING_VELOCITY, layout_3d, finish_3d)      \
  LOOP_3D(name##_potential, potential, images, margin, VRING_POTENTIAL, layout_3d, finish_3d) \
  LOOP_3D(name##_gradient, factor, images, margin, VRING_GRADIENT, layout_gradient, finish_gradient)

/* Defines name_loops, indexed by the rule for images and by the quantity. */
#define KERNEL_3D(name, factor, potential, margin)                                       \
  QUANTITIES_3D(name##_free, factor, potential, VRING_IMAGES_NONE, margin)               \
  QUANTITIES_3D(name##_nearest, factor, potential, VRING_IMAGES_NEAREST, NULL)           \
  QUANTITIES_3D(name##_short, factor, potential, VRING_IMAGES_SHORT_RANGE, reach_margin) \
  static vring_pair_loop *const name##_loops[VRING_IMAGE_RULES][VRING_QUANTITIES] = {    \
      {name##_free_velocity, name##_free_potential, name##_free_gradient},               \
      {name##_nearest_velocity, name##_nearest_potential, name##_nearest_gradient},      \
      {name##_short_velocity, name##_short_potential, name##_short_gradient}};

KERNEL_3D(ball, ball, ball, NULL)
KERNEL_3D(chorin, chorin, chorin, NULL)
KERNEL_3D(rosenhead_moore, rosenhead_moore, rosenhead_moore, NULL)
KERNEL_3D(winckelmans, winckelmans, winckelmans, NULL)
KERNEL_3D(gaussian_3d, gaussian_factor, gaussian_potential, gaussian_margin)

#endif
