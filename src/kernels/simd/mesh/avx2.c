#define VECTOR_BYTES 32
#define LANES 4
#define USEFUL_RADIX 8 /* a larger one would not fit in the registers */
#include "kernels/simd/mesh/fft_loops.h"
#include "kernels/simd/mesh/node_loops.h"

const vring_fft_loops vring_avx2_fft = FFT_LOOPS;
const vring_node_loops vring_avx2_nodes = NODE_LOOPS;
