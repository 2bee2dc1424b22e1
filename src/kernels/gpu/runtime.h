/* All that vring asks of CUDA. runtime.cu has it, and absent.c stands in where there is no nvcc.
 *
 * A queue does its work in order, while the host goes on. Every failure after the opening is FATAL. */
#ifndef VRING_KERNELS_GPU_RUNTIME_H
#define VRING_KERNELS_GPU_RUNTIME_H

#include <stddef.h>

#include "kernels/gpu/launch.h"

enum { VRING_GPU_NAME_SIZE = 256 };

typedef struct vring_queue vring_queue;

/* The same number of bytes on both sides. The host's are page-locked, so that copies need not wait. */
typedef struct {
  char *on_host, *on_gpu;
  size_t bytes;
} vring_gpu_buffer;

/* The GPUs that this process can see. Fails, with the cause, if there are none. */
vring_status vring_gpus_count(int *count);

/* Close the queue even if this fails. */
vring_status vring_queue_open(int device, vring_queue **queue, char name[VRING_GPU_NAME_SIZE]);
void vring_queue_close(vring_queue *queue);

/* Free the buffer even if this fails. Freeing waits for the queue. */
vring_status vring_queue_allocate(vring_queue *queue, size_t bytes, vring_gpu_buffer *buffer);
void vring_queue_free(vring_queue *queue, vring_gpu_buffer *buffer);

/* These return at once. The first three act on the leading bytes of a buffer. */
vring_status vring_queue_upload(vring_queue *queue, const vring_gpu_buffer *buffer, size_t bytes);
vring_status vring_queue_download(vring_queue *queue, const vring_gpu_buffer *buffer, size_t bytes);
vring_status vring_queue_clear(vring_queue *queue, const vring_gpu_buffer *buffer, size_t bytes);
vring_status vring_queue_sum(vring_queue *queue, const vring_gpu_launch *launch);

/* After this the host may overwrite what it has uploaded. */
vring_status vring_queue_wait_for_uploads(vring_queue *queue);
vring_status vring_queue_wait(vring_queue *queue);

#endif
