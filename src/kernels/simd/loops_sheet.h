/* Pair loops for the periodic sheet, with no transcendental function of a pair for Krasny's blob.
 * With w = exp(2 pi (y + i x)) = rho exp(i theta), for target t and source s, and p = 2 rho_t rho_s:
 *
 *   cosh 2 pi dy - cos 2 pi dx = |w_t - w_s|^2 / p      which does not cancel for near points
 *   sinh 2 pi dy = (rho_t^2 - rho_s^2) / p
 *   sin 2 pi dx  = 2 w_t x (w_t - w_s) / p              */
#ifndef VRING_KERNELS_SIMD_LOOPS_SHEET_H
#define VRING_KERNELS_SIMD_LOOPS_SHEET_H

#include "kernels/simd/sweep.h"

enum { STRENGTH = 2, RE, IM, RADIUS, RADIUS2, INVERSE_RADIUS, SHEET_COLUMNS }; /* of vring_sheet_point */

/* Far below any |w_t - w_s|^2 of distinct points; keeps a point's term on itself at 0 times a number. */
#define SHEET_TINY 1e-200

INLINE vec sheet_r2(const double *source, const vec *target) {
  const vec re = target[RE] - source[RE], im = target[IM] - source[IM];
  return (re * re + im * im) * (target[INVERSE_RADIUS] * (source[INVERSE_RADIUS] / 2));
}

INLINE void add_sheet_terms(vec weight, vec re, vec im, const double *source, const vec *target, vec *sum) {
  sum[0] += weight * (target[RADIUS2] - source[RADIUS2]);
  sum[1] += weight * re;
  sum[2] += weight * im;
}

INLINE void krasny_velocity_term(const vring_kernel *kernel, bool general, const double *source,
                                 const vec *target, vec *sum) {
  (void)general;
  const vec re = target[RE] - source[RE], im = target[IM] - source[IM];
  const vec smoothing = (2 * kernel->delta2 * target[RADIUS]) * source[RADIUS] + SHEET_TINY;
  add_sheet_terms(source[STRENGTH] * vec_inverse(re * re + (im * im + smoothing)), re, im, source, target,
                  sum);
}

/* The short cut is the point vortex. */
INLINE vec exponential_margin(const vring_kernel *kernel, const double *source, const vec *target) {
  return sheet_r2(source, target) - kernel->potential.end;
}

INLINE void exponential_velocity_term(const vring_kernel *kernel, bool general, const double *source,
                                      const vec *target, vec *sum) {
  const vec re = target[RE] - source[RE], im = target[IM] - source[IM],
            chord2 = (re * re + im * im) + SHEET_TINY;
  vec weight = source[STRENGTH] * vec_inverse(chord2);
  if (general) weight *= vec_decay_by(sheet_r2(source, target) * kernel->inverse_delta2).lost;
  add_sheet_terms(weight, re, im, source, target, sum);
}

INLINE void finish_sheet_velocity(const vec *target, vec *sum) {
  sum[0] *= -0.5;
  sum[1] = target[RE] * sum[2] - target[IM] * sum[1];
}

INLINE void krasny_potential_term(const vring_kernel *kernel, bool general, const double *source,
                                  const vec *target, vec *sum) {
  (void)general;
  const vec r2 = sheet_r2(source, target) + kernel->delta2;
  sum[0] += source[STRENGTH] * vec_log(vec_if_below(r2, vec_all(SHEET_TINY), vec_all(1), r2));
}

INLINE void exponential_potential_term(const vring_kernel *kernel, bool general, const double *source,
                                       const vec *target, vec *sum) {
  const vec r2 = sheet_r2(source, target), end = vec_all(kernel->potential.end);
  vec logarithm = vec_log(vec_max(r2, end));
  if (general) logarithm = vec_if_below(r2, end, -2 * vec_piecewise(&kernel->potential, r2).value, logarithm);
  sum[0] += source[STRENGTH] * logarithm;
}

INLINE void finish_sheet_potential(const vec *target, vec *sum) {
  (void)target;
  sum[0] *= -0.25 / M_PI;
}

static const pair_layout layout_sheet_velocity = {SHEET_COLUMNS, SHEET_COLUMNS, 3, 2, TILE > 3 ? 3 : TILE};
static const pair_layout layout_sheet_potential = {SHEET_COLUMNS, SHEET_COLUMNS, 1, 1, TILE};

#define KERNEL_SHEET(name, margin)                                                                           \
  PAIR_LOOP(name##_velocity, layout_sheet_velocity, margin, name##_velocity_term, finish_sheet_velocity)     \
  PAIR_LOOP(name##_potential, layout_sheet_potential, margin, name##_potential_term, finish_sheet_potential) \
  static vring_pair_loop *const name##_loops[1][VRING_QUANTITIES] = {{name##_velocity, name##_potential}};

KERNEL_SHEET(krasny, NULL)
KERNEL_SHEET(exponential, exponential_margin)

#endif
