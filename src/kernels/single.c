#include "kernels/single.h"

#include "base/maths.h"
#include "kernels/gaussian_mixture.h"

typedef struct {
  const vring_kernel *kernel;
  vring_radial_part part;
  double tolerance; /* on each value, relative to the whole kernel's */
} fit_task;

static double part_of(vring_radial radial, vring_radial_part part) {
  return part == VRING_RADIAL_POTENTIAL ? radial.potential
         : part == VRING_RADIAL_FACTOR  ? radial.factor
                                        : radial.slope;
}

/* A part of a point vortex is `weight` / r^power. */
static double power_of(vring_radial_part part) { return 2 * (int)part + 1; }
static double weight_of(vring_radial_part part) { return part == VRING_RADIAL_SLOPE ? -1.5 : 1; }

/* What must be added to r2 for a point vortex to have the value of the Gaussian of order 2, in delta^2. It
 * falls as the Gaussian does, and its errors matter ever less, so a polynomial suits it far better than the
 * value itself. */
static vring_goal softening(const void *context, double r2) {
  const fit_task *task = context;
  vring_kernel plain = *task->kernel;
  plain.shape.order = 2;
  const double value = part_of(vring_kernel_at(&plain, r2), task->part);
  const double softened = pow(value / weight_of(task->part), -2 / power_of(task->part));
  return (vring_goal){
      .value = (softened - r2) / task->kernel->delta2,
      .allowed_error = task->tolerance * 2 / power_of(task->part) * softened / task->kernel->delta2};
}

/* In units of the reach. It is never above its value at 0, nor the point vortex's. */
static vring_goal long_range(const void *context, double r2) {
  const fit_task *task = context;
  const vring_kernel *kernel = task->kernel;
  const double unit = pow(kernel->reach, -power_of(task->part));
  const double largest = part_of(vring_long_range_at(kernel, kernel->xi, 0), task->part);
  const double bound = fmin(fabs(largest), pow(r2, -power_of(task->part) / 2));
  return (vring_goal){.value = part_of(vring_long_range_at(kernel, kernel->xi, r2), task->part) / unit,
                      .allowed_error = task->tolerance * bound / unit};
}

void vring_kernel_allow_single(vring_kernel *kernel, double tolerance) {
  const bool is_short = kernel->images == VRING_IMAGES_SHORT_RANGE;
  const bool is_gaussian = kernel->shape.type == VRING_KERNEL_GAUSSIAN_3D;
  kernel->single = (vring_single){0};
  if (tolerance < (is_short ? VRING_SINGLE_EWALD_TOLERANCE : VRING_SINGLE_TOLERANCE) ||
      vring_kernel_space(kernel->shape.type) != VRING_SPACE_3D || kernel->images == VRING_IMAGES_NEAREST)
    return;

  const double core =
      vring_has_algebraic_tail(kernel) ? 0 : vring_kernel_reach(&kernel->shape, tolerance / 10);
  vring_single single = {.tolerance = tolerance, .core = core};
  const int parts = vring_kernel_is_compact(kernel->shape.type) ? VRING_RADIAL_SLOPE : VRING_RADIAL_PARTS;
  for (int part = 0; part < parts; part++) {
    const fit_task task = {.kernel = kernel, .part = part, .tolerance = tolerance / 3};
    if (is_gaussian && !vring_polynomial_fit(softening, &task, square(core), &single.softening[part])) return;
    if (is_short && !vring_polynomial_fit(long_range, &task, square(kernel->reach), &single.long_range[part]))
      return;
  }
  kernel->single = single;
}

vring_local_kernel vring_kernel_in_units_of(const vring_kernel *kernel, double length) {
  /* The constants that point_part leaves out. */
  static const double part_weight[VRING_RADIAL_PARTS] = {1.0 / 2, 3.0 / 2, -1.5 * 5 / 2};
  const double reach = kernel->images == VRING_IMAGES_SHORT_RANGE ? kernel->reach / length : 0;
  vring_local_kernel local = {
      .type = kernel->shape.type,
      .fits = &kernel->single,
      .length = length,
      .close_share = fmax(0.5 * VRING_SINGLE_TOLERANCE / kernel->single.tolerance, 0.05),
      .delta2 = (float)square(kernel->shape.delta / length),
      .core2 = (float)square(kernel->single.core / length),
      .reach2 = (float)square(reach)};
  double reach_power = reach;
  double length_power = length;
  for (int part = 0; part < VRING_RADIAL_PARTS; part++) {
    local.part_unit[part] = part_weight[part] / length_power;
    if (reach > 0) local.long_range_unit[part] = (float)(1 / (reach_power * part_weight[part]));
    reach_power *= square(reach);
    length_power *= square(length);
  }

  if (kernel->shape.type != VRING_KERNEL_GAUSSIAN_3D || kernel->shape.order == 2) return local;
  const double xi = vring_gaussian_xi(kernel) * length;
  const double heights[VRING_RADIAL_PARTS] = {xi / 2, xi * xi * xi, -xi * square(xi * xi)};
  for (int part = 0; part < VRING_RADIAL_PARTS; part++)
    local.bell_height[part] = (float)(M_2_SQRTPI * heights[part] / part_weight[part]);
  return local;
}
