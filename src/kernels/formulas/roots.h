/* Inverse roots and tables, to round-off.
 *
 * The headers of this folder are compiled for each instruction set and for the GPU. Include them after a
 * vocabulary, which defines `vec` and `fvec`: simd/vocabulary.h or gpu/vocabulary.cuh. */
#ifndef VRING_KERNELS_FORMULAS_ROOTS_H
#define VRING_KERNELS_FORMULAS_ROOTS_H

#include "kernels/piecewise.h"

/* Adding this rounds to a whole number, which then stands in the low bits. */
#define ROUNDER 0x1.8p52
/* Keeps a point's distance from itself off zero, and within the range of the estimates. */
#define TINY 1e-36

INLINE vec vec_round(vec x) { return (x + ROUNDER) - ROUNDER; }

INLINE vec vec_polynomial(const double *coefficients, int count, vec x) {
  vec sum = vec_all(coefficients[count - 1]);
  UNROLLED for (int k = count - 2; k >= 0; k--) sum = sum * x + coefficients[k];
  return sum;
}

/* With y the estimate and e = 1 - x y^2, x^(-n/2) = y^n (1 - e)^(-n/2): a binomial series in e. */
enum { CORRECTION_TERMS = ESTIMATE_BITS > 50 ? 1 : ESTIMATE_BITS >= 20 ? 3 : ESTIMATE_BITS >= 14 ? 4 : 5 };

INLINE vec vec_inverse_root_from(vec y, vec x) {
  static const double series[] = {1, 1.0 / 2, 3.0 / 8, 5.0 / 16, 35.0 / 128};
  return y * vec_polynomial(series, CORRECTION_TERMS, 1 - x * (y * y));
}

INLINE vec vec_inverse_root_cubed_from(vec y, vec x) {
  static const double series[] = {1, 3.0 / 2, 15.0 / 8, 35.0 / 16, 315.0 / 128};
  const vec y2 = y * y;
  return (y * y2) * vec_polynomial(series, CORRECTION_TERMS, 1 - x * y2);
}

INLINE vec vec_inverse_root(vec x) { return vec_inverse_root_from(vec_inverse_root_estimate(x), x); }

typedef struct {
  vec value, slope;
} vec_fit;

/* Past the table's end, this gives the values at the end. */
INLINE vec_fit vec_piecewise(const vring_piecewise *fit, vec x) {
  const vec place = vec_min(x, vec_all(fit->end)) * fit->scale, rounded = place + ROUNDER;
  const vec offset = place - (rounded - ROUNDER);
  vec c[VRING_PIECE_TERMS];
  vec_look_up(fit->coefficients, rounded, c);
  /* Estrin's scheme, whose chain of dependent operations is short. */
  const vec offset2 = offset * offset, offset4 = offset2 * offset2;
  const vec low = (c[0] + offset * c[1]) + offset2 * (c[2] + offset * c[3]);
  const vec high = (c[4] + offset * c[5]) + offset2 * (c[6] + offset * c[7]);
  const vec even = c[1] + offset2 * (3 * c[3] + offset2 * (5 * c[5] + (7 * offset2) * c[7]));
  const vec odd = c[2] + offset2 * (2 * c[4] + (3 * offset2) * c[6]);
  return (vec_fit){low + offset4 * high, (even + (2 * offset) * odd) * fit->scale};
}

#endif
