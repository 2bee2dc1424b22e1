/* In place of runtime.cu, for a build without CUDA. It finds no GPU, so nothing calls the rest. */
#include "kernels/gpu/runtime.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"
// NOLINTBEGIN(misc-unused-parameters)

static vring_status absent(void) {
  return FAIL("this vring was built without CUDA. Put nvcc on PATH, and configure it with -DVRING_CUDA=ON");
}

vring_status vring_gpus_count(int *count) { return absent(); }
vring_status vring_queue_open(int device, vring_queue **queue, char name[VRING_GPU_NAME_SIZE]) {
  return absent();
}
void vring_queue_close(vring_queue *queue) {}
vring_status vring_queue_allocate(vring_queue *queue, size_t bytes, vring_gpu_buffer *buffer) {
  return absent();
}
void vring_queue_free(vring_queue *queue, vring_gpu_buffer *buffer) {}
vring_status vring_queue_upload(vring_queue *queue, const vring_gpu_buffer *buffer, size_t bytes) {
  return absent();
}
vring_status vring_queue_download(vring_queue *queue, const vring_gpu_buffer *buffer, size_t bytes) {
  return absent();
}
vring_status vring_queue_clear(vring_queue *queue, const vring_gpu_buffer *buffer, size_t bytes) {
  return absent();
}
vring_status vring_queue_sum(vring_queue *queue, const vring_gpu_launch *launch) { return absent(); }
vring_status vring_queue_wait_for_uploads(vring_queue *queue) { return absent(); }
vring_status vring_queue_wait(vring_queue *queue) { return absent(); }

// NOLINTEND(misc-unused-parameters)
