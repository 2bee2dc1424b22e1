#include "kernels/gpu/gpu.h"

#include <stdlib.h>

#include "base/maths.h"
#include "kernels/gpu/runtime.h"

/* In units of delta. Pairs up to this far apart keep their powers within a float's range, and their
 * differences within the digits of two floats. Wider sums are done in double precision. */
static const double widest_span_in_single = 1e7, length_unit_in_single = 1024;

struct vring_gpu {
  vring_queue *queue;
  char name[VRING_GPU_NAME_SIZE];
  vring_gpu_buffer targets; /* and the kernel's tables */
  vring_gpu_buffer sources; /* and the lists */
  vring_gpu_buffer results;
  double pairs;

  /* The sum under way. */
  vring_gpu_launch launch;
  int result_width;
  const int32_t *order;
  bool may_be_single, has_pairs, is_downloading;
};

vring_status vring_gpu_open(int host_rank, int host_ranks, vring_gpu **gpu) {
  int count = 0;
  *gpu = NULL;
  TRY(vring_gpus_count(&count));
  *gpu = calloc(1, sizeof **gpu);
  if (!*gpu) return vring_out_of_memory(sizeof **gpu);
  return vring_queue_open(host_rank * count / host_ranks, &(*gpu)->queue, (*gpu)->name);
}

void vring_gpu_close(vring_gpu *gpu) {
  if (gpu && gpu->queue) {
    vring_queue_free(gpu->queue, &gpu->targets);
    vring_queue_free(gpu->queue, &gpu->sources);
    vring_queue_free(gpu->queue, &gpu->results);
    vring_queue_close(gpu->queue);
  }
  free(gpu);
}

const char *vring_gpu_name(const vring_gpu *gpu) { return gpu->name; }

double vring_gpu_pairs(const vring_gpu *gpu) { return gpu->pairs; }

/* Allocating is slow, so a buffer is kept, and grows with room to spare. */
static vring_status reserve(vring_gpu *gpu, vring_gpu_buffer *buffer, size_t bytes) {
  if (bytes <= buffer->bytes) return VRING_OK;
  vring_queue_free(gpu->queue, buffer);
  const size_t roomy = bytes + bytes / 4;
  if (vring_queue_allocate(gpu->queue, roomy, buffer) == VRING_OK) return VRING_OK;
  return FATAL("%s. A rank could not get %.3g MB more for it. Use more GPUs or a smaller case",
               vring_error_message(), (double)roomy / 1e6);
}

/* Copies to the host's side, after the `*used` bytes. Returns where the copy will be on the GPU. */
static void *stage(const vring_gpu_buffer *buffer, size_t *used, const void *values, size_t bytes) {
  memcpy(buffer->on_host + *used, values, bytes);
  *used += bytes;
  return buffer->on_gpu + *used - bytes;
}

static size_t bytes_of_doubles(int64_t count) { return (size_t)count * sizeof(double); }
static size_t bytes_of_rows(const vring_table *table) {
  return bytes_of_doubles(table->count * table->width);
}

static size_t bytes_of_results(const vring_gpu *gpu) {
  return bytes_of_doubles(gpu->launch.slices * gpu->launch.target_count * gpu->result_width);
}

static int64_t row_of_target(const vring_gpu *gpu, int64_t i) { return gpu->order ? gpu->order[i] : i; }

static vring_status upload_targets(vring_gpu *gpu, const double *targets) {
  vring_gpu_launch *launch = &gpu->launch;
  vring_kernel *kernel = &launch->kernel;
  vring_piecewise *tables[] = {&kernel->factor, &kernel->potential, &kernel->long_factor,
                               &kernel->long_potential};
  size_t bytes = bytes_of_doubles(3 * launch->target_count);
  for (int t = 0; t < LENGTH(tables); t++) bytes += vring_piecewise_bytes(tables[t]);
  TRY(reserve(gpu, &gpu->targets, bytes));

  size_t used = 0;
  for (int t = 0; t < LENGTH(tables); t++)
    if (tables[t]->coefficients)
      tables[t]->coefficients =
          stage(&gpu->targets, &used, tables[t]->coefficients, vring_piecewise_bytes(tables[t]));
  launch->targets = (const double *)(gpu->targets.on_gpu + used);
  for (int64_t i = 0; i < launch->target_count; i++)
    stage(&gpu->targets, &used, targets + 3 * row_of_target(gpu, i), bytes_of_doubles(3));
  return vring_queue_upload(gpu->queue, &gpu->targets, used);
}

vring_status vring_gpu_start(const vring_pair_sum *sum, vring_gpu_targets targets) {
  vring_gpu *gpu = sum->gpu;
  const vring_kernel *kernel = sum->kernel;
  gpu->launch = (vring_gpu_launch){
      .kernel = *kernel, .quantity = sum->quantity, .slices = targets.slices, .target_count = targets.count};
  gpu->result_width = sum->result_width;
  gpu->order = targets.order;
  gpu->may_be_single = sum->single;
  gpu->has_pairs = gpu->is_downloading = false;
  if (sum->single)
    gpu->launch.local =
        vring_kernel_in_units_of(kernel, length_unit_in_single * power_of_2_above(kernel->shape.delta));
  if (targets.count == 0) return VRING_OK;

  TRY(vring_queue_wait(gpu->queue)); /* for a sum that an error cut short */
  TRY(upload_targets(gpu, targets.rows));
  TRY(reserve(gpu, &gpu->results, bytes_of_results(gpu)));
  gpu->launch.results = (double *)gpu->results.on_gpu;
  return VRING_OK;
}

static double largest_strength(const vring_source_block *block) {
  double largest[3] = {0};
  for (int64_t i = 0; i < block->count; i++) {
    for (int c = 0; c < 3; c++) {
      const double size = fabs(block->rows[6 * i + 3 + c]);
      largest[c] = size > largest[c] ? size : largest[c];
    }
  }
  return fmax(fmax(largest[0], largest[1]), largest[2]);
}

vring_status vring_gpu_add(vring_gpu *gpu, const vring_gpu_lists *lists, double span) {
  vring_gpu_launch *launch = &gpu->launch;
  vring_gpu_buffer *buffer = &gpu->sources;
  TRY(vring_table_status(&lists->blocks));
  TRY(vring_table_status(&lists->ranges));
  TRY(vring_table_status(&lists->groups));
  if (lists->groups.count == 0) return VRING_OK;
  TRY(vring_queue_wait_for_uploads(gpu->queue));
  TRY(reserve(gpu, buffer,
              bytes_of_doubles(6 * lists->source_count) + bytes_of_rows(&lists->ranges) +
                  bytes_of_rows(&lists->groups)));

  launch->single = gpu->may_be_single && span <= widest_span_in_single * launch->kernel.shape.delta;
  size_t used = 0;
  double strength = 0;
  for (int64_t b = 0; b < lists->blocks.count; b++) {
    const vring_source_block *block = (const vring_source_block *)vring_row(&lists->blocks, b);
    stage(buffer, &used, block->rows, bytes_of_doubles(6 * block->count));
    if (launch->single) strength = fmax(strength, largest_strength(block));
  }
  launch->strength = power_of_2_above(strength);
  launch->sources = (const double *)buffer->on_gpu;
  launch->ranges = stage(buffer, &used, lists->ranges.values, bytes_of_rows(&lists->ranges));
  launch->groups = stage(buffer, &used, lists->groups.values, bytes_of_rows(&lists->groups));
  launch->group_count = (int32_t)lists->groups.count;
  gpu->pairs += lists->pairs;
  TRY(vring_queue_upload(gpu->queue, buffer, used));

  /* Only now, so that a GPU which ranks share need not turn to this one twice. */
  if (!gpu->has_pairs) TRY(vring_queue_clear(gpu->queue, &gpu->results, bytes_of_results(gpu)));
  gpu->has_pairs = true;
  return vring_queue_sum(gpu->queue, launch);
}

static vring_status download(vring_gpu *gpu) {
  if (gpu->is_downloading || !gpu->has_pairs) return VRING_OK;
  gpu->is_downloading = true;
  return vring_queue_download(gpu->queue, &gpu->results, bytes_of_results(gpu));
}

vring_status vring_gpu_start_listed(const vring_pair_sum *sum, const double *targets, int64_t target_count,
                                    const vring_gpu_lists *lists, double span) {
  TRY(vring_gpu_start(sum, (vring_gpu_targets){.rows = targets, .count = target_count, .slices = 1}));
  TRY(vring_gpu_add(sum->gpu, lists, span));
  return download(sum->gpu);
}

vring_status vring_gpu_finish(vring_gpu *gpu, double *results) {
  TRY(download(gpu));
  TRY(vring_queue_wait(gpu->queue));
  const int width = gpu->result_width;
  const double *sums = (const double *)gpu->results.on_host;
  for (int slice = 0; slice < gpu->launch.slices && gpu->has_pairs; slice++) {
    for (int64_t i = 0; i < gpu->launch.target_count; i++) {
      double *row = results + row_of_target(gpu, i) * width;
      for (int c = 0; c < width; c++) row[c] += *sums++;
    }
  }
  return VRING_OK;
}
