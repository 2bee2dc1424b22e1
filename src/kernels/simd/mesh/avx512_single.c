#define VECTOR_BYTES 64
#define LANES 16
#define USEFUL_RADIX 16
#include "kernels/simd/mesh/fft_loops.h"

const vring_fft_loops vring_avx512_single_fft = FFT_LOOPS;
