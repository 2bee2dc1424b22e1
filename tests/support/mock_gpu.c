/* kernels/gpu/runtime.h on the processor, so that all but the CUDA code is tested with no GPU.
 *
 * It puts off each piece of work for as long as a real queue may, so a host that does not wait gets wrong
 * sums. VRING_TEST_GPUS is the number of GPUs (1), and VRING_TEST_GPU_BYTES the largest buffer that the last
 * gives. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/maths.h"
#include "kernels/gpu/runtime.h"
#include "kernels/simd/dispatch.h"

typedef struct {
  enum { UPLOAD, DOWNLOAD, CLEAR, SUM } kind;
  vring_gpu_buffer buffer; /* with the bytes to act on */
  vring_gpu_launch launch;
} work;

struct vring_queue {
  int device;
  int count, latest_upload; /* of the work that waits; the second counts from 1 */
  work waiting[8];
};

static double setting(const char *name, double fallback) {
  const char *text = getenv(name);
  return text ? strtod(text, NULL) : fallback;
}

static void sum_group(const vring_gpu_launch *launch, const vring_target_group *group) {
  const vring_simd *simd = vring_simd_available(0);
  const vring_source_range *range = launch->ranges + group->first_range;
  const int64_t count = range[group->range_count - 1].end;
  double *sources = malloc((size_t)count * 6 * sizeof *sources);
  if (!sources) abort();
  for (int64_t n = 0; n < count; n++) {
    range += n == range->end;
    for (int c = 0; c < 6; c++)
      sources[6 * n + c] = (range->flips >> c & 1 ? -1 : 1) * launch->sources[6 * (n + range->offset) + c] +
                           (c < 3 ? range->shift[c] : 0);
  }

  const int width = vring_result_width(VRING_SPACE_3D, launch->quantity);
  vring_pair_loop *loop =
      (launch->single ? simd->find_single : simd->find)(&launch->kernel, launch->quantity);
  for (int slice = 0; slice < launch->slices; slice++) {
    const int64_t begin = count * slice / launch->slices, end = count * (slice + 1) / launch->slices;
    loop(&launch->kernel, sources + 6 * begin, end - begin,
         launch->targets + 3 * (int64_t)group->first_target, group->target_count,
         launch->results + (slice * launch->target_count + group->first_target) * width);
  }
  free(sources);
}

static vring_status do_first(vring_queue *queue, int count) {
  for (const work *next = queue->waiting; next < queue->waiting + count; next++) {
    const vring_gpu_buffer *buffer = &next->buffer;
    if (next->kind == UPLOAD) memcpy(buffer->on_gpu, buffer->on_host, buffer->bytes);
    if (next->kind == DOWNLOAD) memcpy(buffer->on_host, buffer->on_gpu, buffer->bytes);
    if (next->kind == CLEAR) memset(buffer->on_gpu, 0, buffer->bytes);
    for (int g = 0; next->kind == SUM && g < next->launch.group_count; g++)
      sum_group(&next->launch, &next->launch.groups[g]);
  }
  queue->count -= count;
  queue->latest_upload = 0;
  memmove(queue->waiting, queue->waiting + count, (size_t)queue->count * sizeof(work));
  return VRING_OK;
}

static vring_status put_off(vring_queue *queue, work next, const vring_gpu_buffer *buffer, size_t bytes) {
  if (queue->count == LENGTH(queue->waiting) || (buffer && bytes > buffer->bytes)) abort();
  if (buffer) next.buffer = (vring_gpu_buffer){buffer->on_host, buffer->on_gpu, bytes};
  queue->waiting[queue->count++] = next;
  if (next.kind == UPLOAD) queue->latest_upload = queue->count;
  return VRING_OK;
}

vring_status vring_gpus_count(int *count) {
  *count = (int)setting("VRING_TEST_GPUS", 1);
  return *count > 0 ? VRING_OK : FAIL("there is no GPU to use");
}

vring_status vring_queue_open(int device, vring_queue **queue, char name[VRING_GPU_NAME_SIZE]) {
  *queue = calloc(1, sizeof **queue);
  if (!*queue) abort();
  (*queue)->device = device;
  snprintf(name, VRING_GPU_NAME_SIZE, "mock %d", device);
  return VRING_OK;
}

void vring_queue_close(vring_queue *queue) { free(queue); }

vring_status vring_queue_allocate(vring_queue *queue, size_t bytes, vring_gpu_buffer *buffer) {
  const bool is_last = queue->device + 1 == (int)setting("VRING_TEST_GPUS", 1);
  if (is_last && (double)bytes > setting("VRING_TEST_GPU_BYTES", 1e10))
    return FATAL("GPU %d failed: out of memory", queue->device);
  *buffer = (vring_gpu_buffer){malloc(bytes), malloc(bytes), bytes};
  if (!buffer->on_host || !buffer->on_gpu) abort();
  memset(buffer->on_host, 0xff, bytes); /* NaN */
  memset(buffer->on_gpu, 0xff, bytes);
  return VRING_OK;
}

void vring_queue_free(vring_queue *queue, vring_gpu_buffer *buffer) {
  if (buffer->on_gpu) vring_queue_wait(queue);
  free(buffer->on_host);
  free(buffer->on_gpu);
  *buffer = (vring_gpu_buffer){0};
}

vring_status vring_queue_upload(vring_queue *queue, const vring_gpu_buffer *buffer, size_t bytes) {
  return put_off(queue, (work){.kind = UPLOAD}, buffer, bytes);
}

vring_status vring_queue_download(vring_queue *queue, const vring_gpu_buffer *buffer, size_t bytes) {
  return put_off(queue, (work){.kind = DOWNLOAD}, buffer, bytes);
}

vring_status vring_queue_clear(vring_queue *queue, const vring_gpu_buffer *buffer, size_t bytes) {
  return put_off(queue, (work){.kind = CLEAR}, buffer, bytes);
}

vring_status vring_queue_sum(vring_queue *queue, const vring_gpu_launch *launch) {
  return put_off(queue, (work){.kind = SUM, .launch = *launch}, NULL, 0);
}

vring_status vring_queue_wait_for_uploads(vring_queue *queue) {
  return do_first(queue, queue->latest_upload);
}
vring_status vring_queue_wait(vring_queue *queue) { return do_first(queue, queue->count); }
