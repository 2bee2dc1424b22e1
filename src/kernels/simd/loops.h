/* Every vector loop, compiled once for each instruction set. */
#include "kernels/simd/loops_2d.h"
#include "kernels/simd/loops_3d.h"
#include "kernels/simd/loops_bump.h"

#include "kernels/simd/loops_gather.h"
#include "kernels/simd/loops_series.h"
#include "kernels/simd/loops_sheet.h"
#include "kernels/simd/loops_single.h"
#include "kernels/simd/loops_spread.h"
#include "kernels/simd/loops_translation.h"

#define LOOPS_OF(type, name, soften, has_core) [type] = name##_loops,

static vring_pair_loop *find_loop(const vring_kernel *kernel, vring_quantity quantity) {
  static vring_pair_loop *const(*const loops[VRING_KERNEL_TYPES])[VRING_QUANTITIES] = {
      [VRING_KERNEL_BESSEL] = bessel_loops,           [VRING_KERNEL_COMPACT8] = compact8_loops,
      [VRING_KERNEL_GAUSSIAN_2D] = gaussian_2d_loops, [VRING_KERNEL_KRASNY] = krasny_loops,
      [VRING_KERNEL_EXPONENTIAL] = exponential_loops, EACH_KERNEL_3D(LOOPS_OF)};
  if (quantity == VRING_BUMP) return kernel->shape.type == VRING_KERNEL_GAUSSIAN_3D ? bump_3d : bump_2d;
  return loops[kernel->shape.type][kernel->images][quantity];
}

#define VECTOR_PATH(name, mesh)                                                                   \
  {                                                                                               \
    name, find_loop, find_single_loop, add_moments, add_series_values, translate, spread, gather, \
        MESH_LOOPS(mesh)                                                                          \
  }
