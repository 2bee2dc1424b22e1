#include <stdio.h>
#include <stdlib.h>

#include "kernels/gpu/loops.cuh"

extern "C" {
#include "kernels/gpu/runtime.h"
}

struct vring_queue {
  int device;
  cudaStream_t stream;
  cudaEvent_t uploaded; /* marks the latest upload */
};

/* CUDA also keeps the error for cudaGetLastError, where a later launch would find it. */
static const char *take_error(cudaError_t error) {
  (void)cudaGetLastError();
  return cudaGetErrorString(error);
}

static vring_status cuda_status(const vring_queue *queue, cudaError_t error) {
  return error == cudaSuccess ? VRING_OK : FATAL("GPU %d failed: %s", queue->device, take_error(error));
}

/* The caller's own code may have chosen another GPU since the last call. */
#define ON_GPU(queue, call) \
  cuda_status(queue, select_device(queue) == cudaSuccess ? (call) : cudaGetLastError())
static cudaError_t select_device(const vring_queue *queue) { return cudaSetDevice(queue->device); }

vring_status vring_gpus_count(int *count) {
  const cudaError_t error = cudaGetDeviceCount(count);
  if (error == cudaSuccess) return VRING_OK;
  int driver = 0;
  const char *cause = take_error(error);
  if (cudaDriverGetVersion(&driver) == cudaSuccess && driver == 0) cause = "this host has no NVIDIA driver";
  return FAIL("there is no GPU to use (%s). Under Slurm, ask for one with --gpus-per-node", cause);
}

static cudaError_t equip(vring_queue *queue, char name[VRING_GPU_NAME_SIZE]) {
  cudaDeviceProp properties;
  cudaError_t error = cudaGetDeviceProperties(&properties, queue->device);
  if (error == cudaSuccess) snprintf(name, VRING_GPU_NAME_SIZE, "%s", properties.name);
  if (error == cudaSuccess) error = select_device(queue);
  if (error == cudaSuccess) error = vring_load_loops();
  if (error == cudaSuccess) error = cudaStreamCreateWithFlags(&queue->stream, cudaStreamNonBlocking);
  if (error == cudaSuccess) error = cudaEventCreateWithFlags(&queue->uploaded, cudaEventDisableTiming);
  return error;
}

vring_status vring_queue_open(int device, vring_queue **queue, char name[VRING_GPU_NAME_SIZE]) {
  *queue = (vring_queue *)calloc(1, sizeof **queue);
  if (!*queue) return FATAL("out of memory");
  (*queue)->device = device;
  const cudaError_t error = equip(*queue, name);
  if (error == cudaSuccess) return VRING_OK;
  const bool is_other_kind = error == cudaErrorNoKernelImageForDevice ||
                             error == cudaErrorInvalidDeviceFunction ||
                             error == cudaErrorUnsupportedPtxVersion;
  return FAIL("GPU %d (%s) cannot be used: %s. %s", device, name, take_error(error),
              is_other_kind ? "Build vring for it with -DCMAKE_CUDA_ARCHITECTURES"
                            : "See with nvidia-smi what else is using it");
}

/* Here and in vring_queue_free, an error would be that of a sum, which has been reported. */
void vring_queue_close(vring_queue *queue) {
  if (queue->stream && select_device(queue) == cudaSuccess) {
    if (queue->uploaded) (void)cudaEventDestroy(queue->uploaded);
    (void)cudaStreamDestroy(queue->stream);
  }
  free(queue);
}

vring_status vring_queue_allocate(vring_queue *queue, size_t bytes, vring_gpu_buffer *buffer) {
  cudaError_t error = select_device(queue);
  if (error == cudaSuccess) error = cudaMalloc(&buffer->on_gpu, bytes);
  if (error == cudaSuccess) error = cudaMallocHost(&buffer->on_host, bytes);
  if (error == cudaSuccess) buffer->bytes = bytes;
  return cuda_status(queue, error);
}

void vring_queue_free(vring_queue *queue, vring_gpu_buffer *buffer) {
  if (buffer->on_gpu && select_device(queue) == cudaSuccess) {
    (void)cudaStreamSynchronize(queue->stream);
    (void)cudaFree(buffer->on_gpu);
    (void)cudaFreeHost(buffer->on_host);
  }
  *buffer = {};
}

vring_status vring_queue_upload(vring_queue *queue, const vring_gpu_buffer *buffer, size_t bytes) {
  TRY(ON_GPU(queue,
             cudaMemcpyAsync(buffer->on_gpu, buffer->on_host, bytes, cudaMemcpyHostToDevice, queue->stream)));
  return cuda_status(queue, cudaEventRecord(queue->uploaded, queue->stream));
}

vring_status vring_queue_download(vring_queue *queue, const vring_gpu_buffer *buffer, size_t bytes) {
  return ON_GPU(
      queue, cudaMemcpyAsync(buffer->on_host, buffer->on_gpu, bytes, cudaMemcpyDeviceToHost, queue->stream));
}

vring_status vring_queue_clear(vring_queue *queue, const vring_gpu_buffer *buffer, size_t bytes) {
  return ON_GPU(queue, cudaMemsetAsync(buffer->on_gpu, 0, bytes, queue->stream));
}

vring_status vring_queue_sum(vring_queue *queue, const vring_gpu_launch *launch) {
  TRY(cuda_status(queue, select_device(queue)));
  (launch->single ? vring_launch_in_single : vring_launch_in_double)(*launch, queue->stream);
  return cuda_status(queue, cudaGetLastError());
}

vring_status vring_queue_wait_for_uploads(vring_queue *queue) {
  return ON_GPU(queue, cudaEventSynchronize(queue->uploaded));
}

vring_status vring_queue_wait(vring_queue *queue) {
  return ON_GPU(queue, cudaStreamSynchronize(queue->stream));
}
