#include "kernels/pair_sum.h"

#include <stddef.h>

int vring_result_width(vring_space space, vring_quantity quantity) {
  if (quantity == VRING_GRADIENT) return 12;
  if (quantity == VRING_BUMP) return vring_space_components(space) + 1;
  return quantity == VRING_VELOCITY ? vring_space_dimension(space) : vring_space_components(space);
}

vring_pair_sum vring_pair_sum_for(const vring_simd *simd, const vring_kernel *kernel,
                                  vring_quantity quantity) {
  const vring_space space = vring_kernel_space(kernel->shape.type);
  const int dimension = vring_space_dimension(space);
  const int wide = sizeof(vring_sheet_point) / sizeof(double);
  return (vring_pair_sum){
      .kernel = kernel,
      .quantity = quantity,
      .loop = simd->find(kernel, quantity),
      .exact_loop = simd->find(kernel, quantity),
      .source_width = space == VRING_SPACE_SHEET ? wide : dimension + vring_space_components(space),
      .target_width = space == VRING_SPACE_SHEET ? wide : dimension,
      .result_width = vring_result_width(space, quantity),
  };
}

vring_pair_sum vring_pair_sum_in_single(const vring_simd *simd, const vring_kernel *kernel,
                                        vring_quantity quantity) {
  vring_pair_sum sum = vring_pair_sum_for(simd, kernel, quantity);
  vring_pair_loop *loop = kernel->single.tolerance > 0 ? simd->find_single(kernel, quantity) : NULL;
  sum.single = loop != NULL;
  if (sum.single) sum.loop = loop;
  return sum;
}

vring_pair_sum vring_pair_sum_in_double(const vring_pair_sum *sum) {
  vring_pair_sum exact = *sum;
  exact.loop = sum->exact_loop;
  exact.single = false;
  return exact;
}

vring_sheet_point vring_sheet_point_from(double x, double y, double strength) {
  /* Seven periods above the highest source, the flow is uniform to round-off. */
  const double limit = VRING_SHEET_HEIGHT + 7;
  const double height = y > limit ? limit : y < -limit ? -limit : y;
  const double angle = 2 * M_PI * (x - rint(x));
  const double radius = exp(2 * M_PI * height);
  return (vring_sheet_point){x,      height,          strength,  radius * cos(angle), radius * sin(angle),
                             radius, radius * radius, 1 / radius};
}
