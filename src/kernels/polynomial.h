/* A smooth function on [0, end] as one polynomial in single precision, of the least degree that will do. */
#ifndef VRING_KERNELS_POLYNOMIAL_H
#define VRING_KERNELS_POLYNOMIAL_H

#include <stdbool.h>

enum { VRING_MOST_POWERS = 24 };

typedef struct {
  int count;
  float coefficients[VRING_MOST_POWERS]; /* of the powers of 2 x / end - 1 */
} vring_polynomial;

typedef struct {
  double value, allowed_error;
} vring_goal;

typedef vring_goal vring_goal_function(const void *context, double x);

/* By least squares, each error in units of what is allowed there. Returns whether any degree will do. */
bool vring_polynomial_fit(vring_goal_function *function, const void *context, double end,
                          vring_polynomial *fit);

#endif
