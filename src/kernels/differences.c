#include "kernels/differences.h"

#include <math.h>
#include <stdlib.h>

#include "base/maths.h"

enum { REACH = VRING_STENCIL_REACH };

/* Its weights are the binomial coefficients of 2 REACH over 4^REACH, with alternating signs. */
vring_central_stencil vring_filter_stencil(void) {
  vring_central_stencil filter = {.weight = {1}};
  for (int n = 1; n <= REACH; n++) filter.weight[0] *= (2.0 * n - 1) / (2 * n);
  for (int n = 1; n <= REACH; n++) filter.weight[n] = -filter.weight[n - 1] * (REACH - n + 1) / (REACH + n);
  return filter;
}

/* With r_n the filter's weight n over its weight 0, the derivatives have the weights -r_n / n and -2 r_n /
 * n^2. */
void vring_difference_add(vring_difference difference, double factor, vring_central_stencil *stencil) {
  const vring_central_stencil filter = vring_filter_stencil();
  stencil->is_odd = difference == VRING_FIRST_DERIVATIVE;
  for (int n = 1; n <= REACH; n++) {
    const double ratio = filter.weight[n] / filter.weight[0];
    const double weight = factor * (difference == VRING_FILTER ? filter.weight[n]
                                    : stencil->is_odd          ? -ratio / n
                                                               : -2 * ratio / (n * n));
    stencil->weight[n] += weight;
    if (!stencil->is_odd) stencil->weight[0] -= 2 * weight;
  }
}

double vring_difference_symbol(vring_difference difference, double radians) {
  if (difference == VRING_FILTER) return pow(sin(radians / 2), 2 * REACH);
  vring_central_stencil stencil = {0};
  vring_difference_add(difference, 1, &stencil);
  double symbol = 0;
  for (int n = 1; n <= REACH; n++) {
    const double half = sin(n * radians / 2);
    symbol +=
        2 * stencil.weight[n] * (difference == VRING_FIRST_DERIVATIVE ? sin(n * radians) : -2 * half * half);
  }
  return symbol;
}

void vring_lagrange_stencils(double offset, vring_central_stencil parts[2]) {
  parts[0] = (vring_central_stencil){.is_odd = false};
  parts[1] = (vring_central_stencil){.is_odd = true};
  for (int n = -REACH; n <= REACH; n++) {
    double weight = n == 0 ? 1 : 0.5;
    for (int other = -REACH; other <= REACH; other++)
      if (other != n) weight *= (offset - other) / (n - other);
    parts[0].weight[abs(n)] += weight;
    parts[1].weight[abs(n)] += compare_integers(n, 0) * weight;
  }
}
