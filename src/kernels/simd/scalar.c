/* The reference that the vector paths are tested against: one pair at a time, by the plain formulas. */
#include <stddef.h>

#include "base/maths.h"
#include "kernels/simd/paths.h"

/* Sets d, and returns the radial functions over 4 pi under the kernel's rule for images. */
static vring_radial radial_3d(const vring_kernel *kernel, const double *source, const double *target, double *d) {
  subtract3(target, source, d);
  if (kernel->images == VRING_IMAGES_NEAREST)
    for (int i = 0; i < 3; i++) d[i] -= kernel->period * rint(d[i] / kernel->period);
  const double r2 = dot3(d, d);
  if (kernel->images != VRING_IMAGES_NONE && r2 >= square(kernel->reach)) return (vring_radial){0};
  vring_radial radial = vring_kernel_at(kernel, r2);
  if (kernel->images == VRING_IMAGES_SHORT_RANGE) {
    radial.potential -= vring_piecewise_at(&kernel->long_potential, r2);
    radial.factor -= vring_piecewise_at(&kernel->long_factor, r2);
    radial.slope -= vring_piecewise_slope(&kernel->long_factor, r2);
  }
  return (vring_radial){radial.potential / (4 * M_PI), radial.factor / (4 * M_PI), radial.slope / (4 * M_PI)};
}

static void velocity_3d(const vring_kernel *kernel, const double *source, const double *target, double *result) {
  double d[3], swirl[3];
  const double g = radial_3d(kernel, source, target, d).factor;
  cross3(source + 3, d, swirl);
  for (int i = 0; i < 3; i++) result[i] += g * swirl[i];
}

static void potential_3d(const vring_kernel *kernel, const double *source, const double *target, double *result) {
  double d[3];
  const double potential = radial_3d(kernel, source, target, d).potential;
  for (int i = 0; i < 3; i++) result[i] += potential * source[3 + i];
}

static void gradient_3d(const vring_kernel *kernel, const double *source, const double *target, double *result) {
  double d[3], swirl[3];
  const vring_radial radial = radial_3d(kernel, source, target, d);
  cross3(source + 3, d, swirl);
  for (int j = 0; j < 3; j++) {
    double turn[3];
    cross3(source + 3, (const double[]){j == 0, j == 1, j == 2}, turn);
    result[j] += radial.factor * swirl[j];
    for (int i = 0; i < 3; i++) result[3 + 3 * i + j] += 2 * radial.slope * d[j] * swirl[i] + radial.factor * turn[i];
  }
}

static void velocity_2d(const vring_kernel *kernel, const double *source, const double *target, double *result) {
  const double dx = target[0] - source[0], dy = target[1] - source[1];
  const double weight = source[2] * vring_kernel_at(kernel, dx * dx + dy * dy).factor / (2 * M_PI);
  result[0] -= weight * dy;
  result[1] += weight * dx;
}

static void vorticity_2d(const vring_kernel *kernel, const double *source, const double *target, double *result) {
  *result += source[2] * vring_kernel_cutoff(kernel, square(target[0] - source[0]) + square(target[1] - source[1]));
}

/* cosh 2 pi dy - cos 2 pi dx, in half angles so that near points do not cancel. */
static vring_radial radial_sheet(const vring_kernel *kernel, const double *source, const double *target) {
  const double dx = target[0] - source[0], dy = target[1] - source[1];
  return vring_kernel_at(kernel, 2 * (square(sinh(M_PI * dy)) + square(sin(M_PI * (dx - rint(dx))))));
}

static void velocity_sheet(const vring_kernel *kernel, const double *source, const double *target, double *result) {
  const double weight = source[2] * radial_sheet(kernel, source, target).factor / 2;
  result[0] -= weight * sinh(2 * M_PI * (target[1] - source[1]));
  result[1] += weight * sin(2 * M_PI * (target[0] - source[0]));
}

static void potential_sheet(const vring_kernel *kernel, const double *source, const double *target, double *result) {
  *result += source[2] * radial_sheet(kernel, source, target).potential / (2 * M_PI);
}

#define LOOP(term, source_width, target_width, result_width)                                                    \
  static void term##_loop(const vring_kernel *kernel, const double *sources, int64_t source_count,              \
                          const double *targets, int64_t target_count, double *results) {                       \
    for (int64_t i = 0; i < target_count; i++)                                                                  \
      for (int64_t j = 0; j < source_count; j++)                                                                \
        term(kernel, sources + j * (source_width), targets + i * (target_width), results + i * (result_width)); \
  }

enum { WIDE = sizeof(vring_sheet_point) / sizeof(double) };
LOOP(velocity_3d, 6, 3, 3)
LOOP(potential_3d, 6, 3, 3)
LOOP(gradient_3d, 6, 3, 12)
LOOP(velocity_2d, 3, 2, 2)
LOOP(vorticity_2d, 3, 2, 1)
LOOP(velocity_sheet, WIDE, WIDE, 2)
LOOP(potential_sheet, WIDE, WIDE, 1)

vring_pair_loop *vring_find_scalar_loop(const vring_kernel *kernel, vring_quantity quantity) {
  static vring_pair_loop *const loops[][VRING_QUANTITIES] = {
      [VRING_SPACE_3D] = {velocity_3d_loop, potential_3d_loop, gradient_3d_loop},
      [VRING_SPACE_2D] = {velocity_2d_loop, [VRING_VORTICITY] = vorticity_2d_loop},
      [VRING_SPACE_SHEET] = {velocity_sheet_loop, potential_sheet_loop},
  };
  return loops[vring_kernel_space(kernel->shape.type)][quantity];
}
