/* Every pair loop, compiled once for each instruction set, and found through its FIND_LOOP. */
#include "kernels/simd/loops_2d.h"
#include "kernels/simd/loops_3d.h"
#include "kernels/simd/loops_sheet.h"

vring_pair_loop *FIND_LOOP(const vring_kernel *kernel, vring_quantity quantity) {
  static vring_pair_loop *const(*const loops[VRING_KERNEL_TYPES])[VRING_QUANTITIES] = {
      [VRING_KERNEL_BALL] = ball_loops,
      [VRING_KERNEL_CHORIN] = chorin_loops,
      [VRING_KERNEL_ROSENHEAD_MOORE] = rosenhead_moore_loops,
      [VRING_KERNEL_WINCKELMANS] = winckelmans_loops,
      [VRING_KERNEL_GAUSSIAN_3D] = gaussian_3d_loops,
      [VRING_KERNEL_BESSEL] = bessel_loops,
      [VRING_KERNEL_COMPACT8] = compact8_loops,
      [VRING_KERNEL_GAUSSIAN_2D] = gaussian_2d_loops,
      [VRING_KERNEL_KRASNY] = krasny_loops,
      [VRING_KERNEL_EXPONENTIAL] = exponential_loops,
  };
  return loops[kernel->shape.type][kernel->images][quantity];
}
