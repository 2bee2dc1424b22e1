/* Elementary functions on vectors, to round-off unless said otherwise. */
#ifndef VRING_KERNELS_SIMD_FUNCTIONS_H
#define VRING_KERNELS_SIMD_FUNCTIONS_H

#include <math.h>
#include <stddef.h>

#include "kernels/simd/vocabulary.h"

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
enum { CORRECTION_TERMS = ESTIMATE_BITS > 50 ? 1 : ESTIMATE_BITS >= 14 ? 4 : 5 };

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
  vec remaining, lost; /* exp(-x) and 1 - exp(-x) */
} vec_decay;

/* For x >= 0. exp(-x) = 2^n exp(f) with |f| <= ln(2) / 2. */
INLINE vec_decay vec_decay_by(vec x) {
  static const double series[] = {
      1,          1.0 / 2,     1.0 / 6,      1.0 / 24,      1.0 / 120,      1.0 / 720,
      1.0 / 5040, 1.0 / 40320, 1.0 / 362880, 1.0 / 3628800, 1.0 / 39916800, 1.0 / 479001600};
  x = vec_min(x, vec_all(200));
  const vec rounded = (ROUNDER + 1023) - M_LOG2E * x, f = ((ROUNDER + 1023) - rounded) * M_LN2 - x;
  const vec power = (vec)((vec_bits)rounded << 52), rest = f * vec_polynomial(series, 12, f);
  return (vec_decay){power + power * rest, (1 - power) - power * rest};
}

/* For normal x > 0. x = 2^n m with m within a factor sqrt 2 of 1, and ln m = 2 artanh((m - 1) / (m + 1)). */
INLINE vec vec_log(vec x) {
  static const double series[] = {2,        2.0 / 3,  2.0 / 5,  2.0 / 7,  2.0 / 9,
                                  2.0 / 11, 2.0 / 13, 2.0 / 15, 2.0 / 17, 2.0 / 19};
  const vec_bits biased = (vec_bits)(x * M_SQRT2) >> 52;
  const vec n = (vec)(biased + (vec_bits)vec_all(ROUNDER)) - (ROUNDER + 1023);
  const vec m = (vec)((vec_bits)x - ((biased - 1023) << 52)), z = (m - 1) * vec_inverse(m + 1);
  return n * M_LN2 + z * vec_polynomial(series, 10, z * z);
}

/* To 1e-12, from Taylor's series for the half angle. */
INLINE vec vec_cos(vec angle) {
  static const double series[] = {1,
                                  -1.0 / 2,
                                  1.0 / 24,
                                  -1.0 / 720,
                                  1.0 / 40320,
                                  -1.0 / 3628800,
                                  1.0 / 479001600,
                                  -1.0 / 87178291200,
                                  1.0 / 20922789888000};
  const vec half = angle / 2 - M_PI * vec_round(angle * (0.5 / M_PI));
  const vec cosine = vec_polynomial(series, 9, half * half);
  return 2 * cosine * cosine - 1;
}

typedef struct {
  vec value, slope;
} vec_fit;

/* Past the table's end, this gives the values at the end. */
INLINE vec_fit vec_piecewise(const vring_piecewise *fit, vec x) {
  const vec place = vec_min(x, vec_all(fit->end)) * fit->scale, rounded = place + ROUNDER;
  const vec offset = place - (rounded - ROUNDER);
  union {
    vec vector;
    uint32_t half[2 * LANES];
  } piece = {rounded};
  __asm__("" : "+m"(piece)); /* read the lanes back from memory, which leaves the vector units free */
  const double *row[LANES];
  UNROLLED for (int lane = 0; lane < LANES; lane++) row[lane] =
      fit->coefficients + (size_t)piece.half[2 * lane] * VRING_PIECE_TERMS;
  vec c[VRING_PIECE_TERMS];
  vec_transpose_rows(row, c);
  /* Estrin's scheme, whose chain of dependent operations is short. */
  const vec offset2 = offset * offset, offset4 = offset2 * offset2;
  const vec low = (c[0] + offset * c[1]) + offset2 * (c[2] + offset * c[3]);
  const vec high = (c[4] + offset * c[5]) + offset2 * (c[6] + offset * c[7]);
  const vec even = c[1] + offset2 * (3 * c[3] + offset2 * (5 * c[5] + (7 * offset2) * c[7]));
  const vec odd = c[2] + offset2 * (2 * c[4] + (3 * offset2) * c[6]);
  return (vec_fit){low + offset4 * high, (even + (2 * offset) * odd) * fit->scale};
}

#endif
