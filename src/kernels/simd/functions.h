/* Elementary functions on vectors, to round-off unless said otherwise. */
#ifndef VRING_KERNELS_SIMD_FUNCTIONS_H
#define VRING_KERNELS_SIMD_FUNCTIONS_H

#include <math.h>
#include <stddef.h>

#include "kernels/simd/vocabulary.h"
/* after the vocabulary */
#include "kernels/formulas/roots.h"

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

#endif
