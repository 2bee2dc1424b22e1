/* One entry point for each instruction set. A build holds those of its architecture. */
#ifndef VRING_KERNELS_SIMD_PATHS_H
#define VRING_KERNELS_SIMD_PATHS_H

#include "kernels/pair_sum.h"

vring_pair_loop_finder vring_find_scalar_loop, vring_find_portable_loop, vring_find_avx2_loop,
    vring_find_avx512_loop, vring_find_neon_loop;

#endif
