#include "kernels/gaussian_mixture.h"

#include "base/maths.h"
#include "kernels/special.h"

double vring_gaussian_xi(const vring_kernel *kernel) { return M_SQRT1_2 / kernel->shape.delta; }

static bool has_algebraic_tail(const vring_kernel *kernel) {
  return kernel->shape.type == VRING_KERNEL_ROSENHEAD_MOORE || kernel->shape.type == VRING_KERNEL_WINCKELMANS;
}

/* Order 4 adds a multiple of the Gaussian exp(-xi^2 r^2) itself, at the very end of the integral. */
static bool includes_fourth_order_term(const vring_kernel *kernel, double xi) {
  return kernel->shape.type == VRING_KERNEL_GAUSSIAN_3D && kernel->shape.order == 4 &&
         xi >= vring_gaussian_xi(kernel);
}

vring_radial vring_long_range_at(const vring_kernel *kernel, double xi, double r2) {
  const double xi2 = xi * xi;
  const double x = xi2 * (has_algebraic_tail(kernel) ? r2 + kernel->delta2 : r2);
  double f[VRING_BOYS_ORDERS];
  vring_boys(x, f);
  for (int n = 0; n < 3; n++) {
    if (kernel->shape.type == VRING_KERNEL_WINCKELMANS) f[n] += xi2 * kernel->delta2 * f[n + 1];
    if (includes_fourth_order_term(kernel, xi)) f[n] += exp(-x) / 2;
  }
  const double scale = M_2_SQRTPI * xi;
  return (vring_radial){scale * f[0], 2 * scale * xi2 * f[1], -2 * scale * xi2 * xi2 * f[2]};
}

/* The integral of w(t) exp(-v) over v = k^2 / 4 t^2, from k^2 / 4 xi^2 on. */
double vring_long_range_transform(const vring_kernel *kernel, double xi, double k2) {
  const double start = k2 / (4 * xi * xi);
  if (!has_algebraic_tail(kernel) || k2 == 0)
    return exp(-start) * (includes_fourth_order_term(kernel, xi) ? 1 + start : 1);
  /* The trapezoidal rule in z, with v = start + exp(z), converges exponentially. */
  const double step = 0.125;
  double sum = 0;
  for (int i = -288; i <= 32; i++) {
    const double offset = exp(i * step);
    const double v = start + offset;
    const double t2_delta2 = k2 * kernel->delta2 / (4 * v);
    sum +=
        offset * exp(-v - t2_delta2) * (kernel->shape.type == VRING_KERNEL_WINCKELMANS ? 1 + t2_delta2 : 1);
  }
  return sum * step;
}

double vring_kernel_transform(const vring_kernel *kernel, double k2) {
  const double x = sqrt(k2) * kernel->shape.delta;
  if (kernel->shape.type == VRING_KERNEL_BALL)
    return x < 1e-2 ? 1 - x * x / 10 : 3 * (sin(x) - x * cos(x)) / (x * x * x);
  if (kernel->shape.type == VRING_KERNEL_CHORIN) return x == 0 ? 1 : square(2 * sin(x / 2) / x);
  return vring_long_range_transform(kernel, has_algebraic_tail(kernel) ? INFINITY : vring_gaussian_xi(kernel),
                                    k2);
}

typedef struct {
  const vring_kernel *kernel;
  double xi;
} split;

static double long_factor(const void *context, double r2) {
  const split *at = context;
  return vring_long_range_at(at->kernel, at->xi, r2).factor;
}

static double long_potential(const void *context, double r2) {
  const split *at = context;
  return vring_long_range_at(at->kernel, at->xi, r2).potential;
}

vring_status vring_kernel_keep_short_range(vring_kernel *kernel, double xi, double reach) {
  const split at = {kernel, xi};
  const int pieces = (int)ceil(8 * square(xi * reach));
  kernel->images = VRING_IMAGES_SHORT_RANGE;
  kernel->reach = reach;
  TRY(vring_piecewise_fit(long_factor, &at, reach * reach, pieces, &kernel->long_factor));
  return vring_piecewise_fit(long_potential, &at, reach * reach, pieces, &kernel->long_potential);
}
