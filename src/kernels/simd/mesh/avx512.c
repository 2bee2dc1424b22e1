#define VECTOR_BYTES 64
#define LANES 8
#define USEFUL_RADIX 16 /* a larger one would not fit in the registers */
#include "kernels/simd/mesh/fft_loops.h"
#include "kernels/simd/mesh/node_loops.h"

const vring_fft_loops vring_avx512_fft = FFT_LOOPS;
const vring_node_loops vring_avx512_nodes = NODE_LOOPS;
