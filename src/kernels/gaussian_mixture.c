#include "kernels/gaussian_mixture.h"

#include "base/maths.h"
#include "kernels/special.h"

double vring_gaussian_xi(const vring_kernel *kernel) {
  return (kernel->shape.type == VRING_KERNEL_GAUSSIAN_2D ? 1 : M_SQRT1_2) / kernel->shape.delta;
}

bool vring_has_algebraic_tail(const vring_kernel *kernel) {
  return kernel->shape.type == VRING_KERNEL_ROSENHEAD_MOORE || kernel->shape.type == VRING_KERNEL_WINCKELMANS;
}

double vring_mixture_weight(const vring_kernel *kernel, double time) {
  if (!vring_has_algebraic_tail(kernel)) return 1;
  const double t2_delta2 = kernel->delta2 / (4 * time);
  return exp(-t2_delta2) * (kernel->shape.type == VRING_KERNEL_WINCKELMANS ? 1 + t2_delta2 : 1);
}

/* A Gaussian's terms past the second order stand at the very end of the integral. */
static int order_at(const vring_kernel *kernel, double xi) {
  return vring_kernel_is_gaussian(kernel->shape.type) && xi >= vring_gaussian_xi(kernel) ? kernel->shape.order
                                                                                         : 2;
}

vring_radial vring_long_range_at(const vring_kernel *kernel, double xi, double r2) {
  const double xi2 = xi * xi;
  const double x = xi2 * (vring_has_algebraic_tail(kernel) ? r2 + kernel->delta2 : r2);
  if (vring_kernel_space(kernel->shape.type) == VRING_SPACE_2D)
    return (vring_radial){.potential = (VRING_EULER_GAMMA - vring_ein(x) + log(xi2)) / 2,
                          .factor = x == 0 ? xi2 : -expm1(-x) / r2};

  double f[VRING_BOYS_ORDERS];
  vring_boys(x, f);
  for (int n = 0; n < 3; n++) {
    if (kernel->shape.type == VRING_KERNEL_WINCKELMANS) f[n] += xi2 * kernel->delta2 * f[n + 1];
    if (order_at(kernel, xi) == 4) f[n] += exp(-x) / 2;
  }
  const double scale = M_2_SQRTPI * xi;
  return (vring_radial){scale * f[0], 2 * scale * xi2 * f[1], -2 * scale * xi2 * xi2 * f[2]};
}

double vring_long_range_smoothing(const vring_kernel *kernel, double xi, double k2) {
  const double q = k2 / (4 * xi * xi);
  double series = 1;
  for (int j = order_at(kernel, xi) / 2 - 1; j > 0; j--) series = 1 + series * q / j;
  return series * exp(-q);
}

/* The integral of w exp(-v) over v = k^2 time. The trapezoidal rule in log v converges exponentially. */
static double algebraic_transform(const vring_kernel *kernel, double k2) {
  const double step = 0.125;
  double sum = 0;
  for (int i = -288; i <= 32; i++) {
    const double v = exp(i * step);
    sum += v * exp(-v) * vring_mixture_weight(kernel, v / k2);
  }
  return sum * step;
}

double vring_kernel_transform(const vring_kernel *kernel, double k2) {
  const double x = sqrt(k2) * kernel->shape.delta;
  if (kernel->shape.type == VRING_KERNEL_BALL)
    return x < 1e-2 ? 1 - x * x / 10 : 3 * (sin(x) - x * cos(x)) / (x * x * x);
  if (kernel->shape.type == VRING_KERNEL_CHORIN) return x == 0 ? 1 : square(2 * sin(x / 2) / x);
  return vring_has_algebraic_tail(kernel) ? algebraic_transform(kernel, k2)
                                          : vring_long_range_smoothing(kernel, vring_gaussian_xi(kernel), k2);
}

static double long_factor(const void *context, double r2) {
  const vring_kernel *kernel = context;
  return vring_long_range_at(kernel, kernel->xi, r2).factor;
}

static double long_potential(const void *context, double r2) {
  const vring_kernel *kernel = context;
  return vring_long_range_at(kernel, kernel->xi, r2).potential;
}

vring_status vring_kernel_keep_short_range(vring_kernel *kernel, double xi, double reach) {
  const int pieces = (int)ceil(8 * square(xi * reach));
  kernel->images = VRING_IMAGES_SHORT_RANGE;
  kernel->reach = reach;
  kernel->xi = xi;
  TRY(vring_piecewise_fit(long_factor, kernel, reach * reach, pieces, &kernel->long_factor));
  return vring_piecewise_fit(long_potential, kernel, reach * reach, pieces, &kernel->long_potential);
}
