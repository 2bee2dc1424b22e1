#define VECTOR_BYTES 32
#define LANES 8
#define USEFUL_RADIX 8
#include "kernels/simd/mesh/fft_loops.h"

const vring_fft_loops vring_avx2_single_fft = FFT_LOOPS;
