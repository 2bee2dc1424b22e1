/* For the checks of the GPU, which do without cmocka so that they build on a bare machine. */
#ifndef VRING_TESTS_SUPPORT_VERDICTS_H
#define VRING_TESTS_SUPPORT_VERDICTS_H

#include <stdio.h>
#include <stdlib.h>

#include "base/error.h"
#include "base/maths.h"

static int passed, failed;

#define MUST(call)                                    \
  do {                                                \
    if ((call) == VRING_OK) break;                    \
    printf("%s: %s\n", #call, vring_error_message()); \
    exit(1);                                          \
  } while (0)

/* NaN fails. */
static inline void expect_below(const char *what, double value, double bound) {
  *(value <= bound ? &passed : &failed) += 1;
  if (!(value <= bound) && failed <= 40) printf("%s: %g is over %g\n", what, value, bound);
}

/* Adds the squares of the differences, and of the expected values, to `sums`. */
static inline void add_squares(const double *found, const double *expected, int64_t count, double sums[2]) {
  for (int64_t i = 0; i < count; i++)
    sums[0] += square(found[i] - expected[i]), sums[1] += square(expected[i]);
}

static inline double relative_error(const double sums[2]) {
  return sums[0] == 0 ? 0 : sqrt(sums[0] / sums[1]);
}

#endif
