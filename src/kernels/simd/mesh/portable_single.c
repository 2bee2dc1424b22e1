#define VECTOR_BYTES 16
#define LANES 4
#define USEFUL_RADIX 8
#include "kernels/simd/mesh/fft_loops.h"

const vring_fft_loops vring_portable_single_fft = FFT_LOOPS;
