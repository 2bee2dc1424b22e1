/* The pair loops on the GPU. Each function queues one launch, and cudaGetLastError then has its result. */
#ifndef VRING_KERNELS_GPU_LOOPS_CUH
#define VRING_KERNELS_GPU_LOOPS_CUH

#include <cuda_runtime.h>

extern "C" {
#include "kernels/gpu/launch.h"
}

void vring_launch_in_double(const vring_gpu_launch &launch, cudaStream_t stream);
void vring_launch_in_single(const vring_gpu_launch &launch, cudaStream_t stream);

/* Fails if the build has no code that the current GPU can run. */
cudaError_t vring_load_loops(void);

#endif
