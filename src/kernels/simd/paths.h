/* One entry point for each instruction set. A build holds those of its architecture. */
#ifndef VRING_KERNELS_SIMD_PATHS_H
#define VRING_KERNELS_SIMD_PATHS_H

#include "kernels/pair_sum.h"

extern const vring_simd vring_scalar, vring_portable, vring_avx2, vring_avx512, vring_neon;

#endif
