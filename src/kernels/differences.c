#include "kernels/differences.h"

#include <math.h>

enum { REACH = VRING_STENCIL_REACH };

/* With r_n = (-1)^n R!^2 / ((R - n)! (R + n)!), the weights of node n are -r_n / n, -2 r_n / n^2, and r_n
 * times the filter's central weight (2R)! / (R!^2 4^R). */
void vring_difference_add(vring_difference difference, double factor, double weights[VRING_STENCIL_WIDTH]) {
  double central = 1;
  for (int n = 1; n <= REACH; n++) central *= (2.0 * n - 1) / (2 * n);
  double ratio = 1;
  for (int n = 1; n <= REACH; n++) {
    ratio *= -(REACH - n + 1.0) / (REACH + n);
    const double weight = factor * ratio *
                          (difference == VRING_FILTER             ? central
                           : difference == VRING_FIRST_DERIVATIVE ? -1.0 / n
                                                                  : -2.0 / (n * n));
    weights[REACH + n] += weight;
    weights[REACH - n] += difference == VRING_FIRST_DERIVATIVE ? -weight : weight;
    if (difference != VRING_FIRST_DERIVATIVE) weights[REACH] -= 2 * weight;
  }
}

double vring_difference_symbol(vring_difference difference, double radians) {
  if (difference == VRING_FILTER) return pow(sin(radians / 2), 2 * REACH);
  double weights[VRING_STENCIL_WIDTH] = {0};
  vring_difference_add(difference, 1, weights);
  double symbol = 0;
  for (int n = 1; n <= REACH; n++) {
    const double half = sin(n * radians / 2);
    symbol +=
        2 * weights[REACH + n] * (difference == VRING_FIRST_DERIVATIVE ? sin(n * radians) : -2 * half * half);
  }
  return symbol;
}

void vring_lagrange_weights(double offset, double weights[VRING_STENCIL_WIDTH]) {
  for (int n = -REACH; n <= REACH; n++) {
    weights[REACH + n] = 1;
    for (int other = -REACH; other <= REACH; other++)
      if (other != n) weights[REACH + n] *= (offset - other) / (n - other);
  }
}
