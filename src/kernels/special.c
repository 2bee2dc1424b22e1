#include "kernels/special.h"

#include "base/maths.h"

void vring_boys(double x, double f[VRING_BOYS_ORDERS]) {
  enum { TOP = VRING_BOYS_ORDERS - 1 };
  const double decay = exp(-x);
  if (x > 3) { /* upward recursion, which cancels for small x */
    f[0] = sqrt(M_PI / x) * erf(sqrt(x)) / 2;
    for (int n = 0; n < TOP; n++) f[n + 1] = ((2 * n + 1) * f[n] - decay) / (2 * x);
    return;
  }
  double term = 1.0 / (2 * TOP + 1);
  double sum = term;
  for (int k = 1; fabs(term) > 1e-18; k++) sum += term *= 2 * x / (2 * (TOP + k) + 1);
  f[TOP] = decay * sum;
  for (int n = TOP - 1; n >= 0; n--) f[n] = (2 * x * f[n + 1] + decay) / (2 * n + 1);
}

double vring_ein(double x) {
  if (!(x < 36)) return log(x) + VRING_EULER_GAMMA;
  /* exp(-x) times the sum of H_k x^k / k!, with H the harmonic numbers: no term is negative. */
  double power = x;
  double harmonic = 1;
  double sum = x;
  for (int k = 2; fabs(power) > 1e-18 * fabs(sum); k++) {
    power *= x / k;
    harmonic += 1.0 / k;
    sum += power * harmonic;
  }
  return exp(-x) * sum;
}
