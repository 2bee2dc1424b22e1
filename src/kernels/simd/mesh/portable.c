#define VECTOR_BYTES 16
#define LANES 2
#define USEFUL_RADIX 8 /* a larger one would not fit in the registers */
#include "kernels/simd/mesh/fft_loops.h"
#include "kernels/simd/mesh/node_loops.h"

const vring_fft_loops vring_portable_fft = FFT_LOOPS;
const vring_node_loops vring_portable_nodes = NODE_LOOPS;
