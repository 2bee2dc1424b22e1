/* Pair loops for blobs in the plane. kernel.h has the equations. */
#ifndef VRING_KERNELS_SIMD_LOOPS_2D_H
#define VRING_KERNELS_SIMD_LOOPS_2D_H

#include "kernels/simd/sweep.h"

INLINE vec distance2_2d(const double *source, const vec *target) {
  const vec dx = target[0] - source[0], dy = target[1] - source[1];
  return dx * dx + (dy * dy + TINY);
}

/* The short cut is the table, for all pairs but those very far apart. */
INLINE vec bessel_margin(const vring_kernel *kernel, const double *source, const vec *target) {
  return kernel->factor.end * kernel->factor.end - distance2_2d(source, target);
}

/* The sum of w_i k_i^extra J(k_i s) / s^order for s in the hundreds, where J has the order m + extra,
 * from the asymptotic modulus and phase of J (Abramowitz and Stegun 9.2.28 and 9.2.29). */
static vec bessel_tail(const vring_kernel *kernel, vec r, int extra) {
  const int order = kernel->shape.knot_count - 1 + extra;
  const double mu = 4.0 * order * order;
  const vec s = r * (1 / kernel->shape.delta), inverse_root = vec_inverse_root(s),
            inverse = inverse_root * inverse_root;
  vec sum = vec_all(0);
  for (int i = 0; i < kernel->shape.knot_count; i++) {
    const double k = kernel->shape.knots[i];
    const vec over_z = inverse * (1 / k), over_z2 = over_z * over_z;
    const vec phase =
        k * s - (2 * order + 1) * M_PI_4 + (mu - 1) * over_z * (1.0 / 8 + (mu - 25) / 384 * over_z2);
    sum += kernel->bessel_weight[i] * (extra ? k : 1) * sqrt(M_2_PI / k) * (1 + (mu - 1) / 16 * over_z2) *
           vec_cos(phase);
  }
  for (int i = 0; i < order; i++) sum *= inverse;
  return sum * inverse_root;
}

INLINE vec bessel_factor(const vring_kernel *kernel, bool general, vec r2) {
  const vec r = r2 * vec_inverse_root(r2), end = vec_all(kernel->factor.end);
  const vec near = vec_piecewise(&kernel->factor, r).value;
  if (!general) return near;
  return vec_if_below(end, r, (1 - bessel_tail(kernel, r, 0)) * vec_inverse(r2), near);
}

INLINE vec bessel_cutoff(const vring_kernel *kernel, bool general, vec r2) {
  const vec r = r2 * vec_inverse_root(r2), end = vec_all(kernel->cutoff.end);
  const vec near = vec_piecewise(&kernel->cutoff, r).value;
  if (!general) return near;
  return vec_if_below(end, r, bessel_tail(kernel, r, 1) * (kernel->inverse_delta2 / (2 * M_PI)), near);
}

/* Outside delta w is 0, the polynomial is 1, and this is the point vortex. */
INLINE vec compact8_factor(const vring_kernel *kernel, bool general, vec r2) {
  (void)general;
  const vec w = vec_max(1 - r2 * kernel->inverse_delta2, vec_all(0)), w2 = w * w, pair = 1 + w, w4 = w2 * w2;
  const vec top = pair + w2 * (287 + w * (560 * w - 805)), four = pair + w2 * pair;
  return (four + w4 * (four + w4 * top)) * vec_inverse(vec_max(r2, vec_all(kernel->delta2)));
}

INLINE vec compact8_cutoff(const vring_kernel *kernel, bool general, vec r2) {
  static const double cubic[] = {1, -21, 105, -140};
  (void)general;
  const vec x = r2 * kernel->inverse_delta2, w = vec_max(1 - x, vec_all(0)), w3 = w * w * w;
  return (52 / M_PI * kernel->inverse_delta2) * (w3 * w3 * w3) * vec_polynomial(cubic, 4, x);
}

/* Past r2 = 46 delta^2, even the Gaussian of order 8 is lost in round-off. */
INLINE vec gaussian_2d_margin(const vring_kernel *kernel, const double *source, const vec *target) {
  return distance2_2d(source, target) - 46 * kernel->delta2;
}

INLINE vec gaussian_2d_factor(const vring_kernel *kernel, bool general, vec r2) {
  const vec inverse = vec_inverse(r2);
  if (!general) return inverse;
  const vec x = r2 * kernel->inverse_delta2;
  const vec_decay decay = vec_decay_by(x);
  return (decay.lost + x * vec_polynomial(kernel->velocity_polynomial, 3, x) * decay.remaining) * inverse;
}

INLINE vec gaussian_2d_cutoff(const vring_kernel *kernel, bool general, vec r2) {
  if (!general) return vec_all(0);
  const vec x = r2 * kernel->inverse_delta2;
  return (kernel->inverse_delta2 / M_PI) * vec_polynomial(kernel->cutoff_polynomial, 4, x) *
         vec_decay_by(x).remaining;
}

/* G, from the table at `place` or, past its end, the point vortex's. */
INLINE vec tabled_potential(const vring_kernel *kernel, vec place, vec r2) {
  return vec_if_below(place, vec_all(kernel->potential.end), vec_piecewise(&kernel->potential, place).value,
                      -0.5 * vec_log(r2));
}

INLINE vec bessel_potential(const vring_kernel *kernel, bool general, vec r2) {
  const vec r = r2 * vec_inverse_root(r2);
  return general ? tabled_potential(kernel, r, r2) : vec_piecewise(&kernel->potential, r).value;
}

INLINE vec compact8_potential(const vring_kernel *kernel, bool general, vec r2) {
  (void)general;
  return tabled_potential(kernel, r2, r2);
}

INLINE vec gaussian_2d_potential(const vring_kernel *kernel, bool general, vec r2) {
  if (!general) return -0.5 * vec_log(r2);
  return tabled_potential(kernel, r2, r2);
}

INLINE void finish_potential_2d(const vec *target, vec *sum) {
  (void)target;
  sum[0] *= 0.5 / M_PI;
}

INLINE void finish_velocity_2d(const vec *target, vec *sum) {
  (void)target;
  sum[0] *= -0.5 / M_PI;
  sum[1] *= 0.5 / M_PI;
}

INLINE void finish_as_is(const vec *target, vec *sum) { (void)target, (void)sum; }

static const pair_layout layout_velocity_2d = {3, 2, 2, 2, TILE}, layout_scalar_2d = {3, 2, 1, 1, TILE};

INLINE void add_velocity_2d(vec factor, const double *source, const vec *target, vec *sum) {
  const vec weight = source[2] * factor;
  sum[0] += weight * (target[1] - source[1]);
  sum[1] += weight * (target[0] - source[0]);
}

INLINE vec short_range_2d(const vring_kernel *kernel, vec whole, const vring_piecewise *long_range, vec r2) {
  return vec_if_below(r2, vec_all(kernel->reach * kernel->reach), whole - vec_piecewise(long_range, r2).value,
                      vec_all(0));
}

/* Defines name_loops from the functions name_factor, name_potential and name_cutoff. */
#define KERNEL_2D(name, margin)                                                                           \
  INLINE void name##_stream_term(const vring_kernel *kernel, bool general, const double *source,          \
                                 const vec *target, vec *sum) {                                           \
    sum[0] += source[2] * name##_potential(kernel, general, distance2_2d(source, target));                \
  }                                                                                                       \
  INLINE void name##_short_stream_term(const vring_kernel *kernel, bool general, const double *source,    \
                                       const vec *target, vec *sum) {                                     \
    const vec r2 = distance2_2d(source, target);                                                          \
    sum[0] += source[2] *                                                                                 \
              short_range_2d(kernel, name##_potential(kernel, general, r2), &kernel->long_potential, r2); \
  }                                                                                                       \
  INLINE void name##_velocity_term(const vring_kernel *kernel, bool general, const double *source,        \
                                   const vec *target, vec *sum) {                                         \
    add_velocity_2d(name##_factor(kernel, general, distance2_2d(source, target)), source, target, sum);   \
  }                                                                                                       \
  INLINE void name##_short_term(const vring_kernel *kernel, bool general, const double *source,           \
                                const vec *target, vec *sum) {                                            \
    const vec r2 = distance2_2d(source, target);                                                          \
    add_velocity_2d(short_range_2d(kernel, name##_factor(kernel, general, r2), &kernel->long_factor, r2), \
                    source, target, sum);                                                                 \
  }                                                                                                       \
  INLINE void name##_vorticity_term(const vring_kernel *kernel, bool general, const double *source,       \
                                    const vec *target, vec *sum) {                                        \
    sum[0] += source[2] * name##_cutoff(kernel, general, distance2_2d(source, target));                   \
  }                                                                                                       \
  PAIR_LOOP(name##_velocity, layout_velocity_2d, margin, name##_velocity_term, finish_velocity_2d)        \
  PAIR_LOOP(name##_short, layout_velocity_2d, margin, name##_short_term, finish_velocity_2d)              \
  PAIR_LOOP(name##_vorticity, layout_scalar_2d, margin, name##_vorticity_term, finish_as_is)              \
  PAIR_LOOP(name##_stream, layout_scalar_2d, margin, name##_stream_term, finish_potential_2d)             \
  PAIR_LOOP(name##_short_stream, layout_scalar_2d, margin, name##_short_stream_term, finish_potential_2d) \
  static vring_pair_loop *const name##_loops[VRING_IMAGE_RULES][VRING_QUANTITIES] = {                     \
      [VRING_IMAGES_NONE] = {name##_velocity, name##_stream, [VRING_VORTICITY] = name##_vorticity},       \
      [VRING_IMAGES_SHORT_RANGE] = {name##_short, name##_short_stream}};

KERNEL_2D(bessel, bessel_margin)
KERNEL_2D(compact8, NULL)
KERNEL_2D(gaussian_2d, gaussian_2d_margin)

#endif
