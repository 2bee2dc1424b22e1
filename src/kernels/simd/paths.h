/* One entry point for each instruction set. A build holds those of its architecture. */
#ifndef VRING_KERNELS_SIMD_PATHS_H
#define VRING_KERNELS_SIMD_PATHS_H

#include "kernels/pair_sum.h"

extern const vring_simd vring_scalar, vring_portable, vring_avx2, vring_avx512, vring_neon;

/* Their loops for the mesh, from mesh/. The scalar path and NEON take the portable ones. */
extern const vring_fft_loops vring_portable_fft, vring_portable_single_fft, vring_avx2_fft,
    vring_avx2_single_fft, vring_avx512_fft, vring_avx512_single_fft;
extern const vring_node_loops vring_portable_nodes, vring_avx2_nodes, vring_avx512_nodes;
#define MESH_LOOPS(path) &vring_##path##_fft, &vring_##path##_single_fft, &vring_##path##_nodes

#endif
