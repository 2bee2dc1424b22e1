#include "velocity/sources/batches.h"

#include "base/maths.h"
#include "kernels/gpu/all_pairs.h"
#include "parallel/threads.h"

vring_status vring_rows_for_loop(const vring_comm *comm, const vring_pair_sum *sum, const vring_table *plain,
                                 vring_table *storage, const vring_table **ready) {
  *ready = plain;
  if (vring_kernel_space(sum->kernel->shape.type) != VRING_SPACE_SHEET) return VRING_OK;
  TRY(vring_table_create_like(storage, WIDTH_OF(vring_sheet_point), plain));
  vring_sheet_point *points = (vring_sheet_point *)storage->values;
#pragma omp parallel for num_threads(comm->threads)
  for (int64_t i = 0; i < plain->count; i++) {
    const double *row = vring_row(plain, i);
    points[i] = vring_sheet_point_from(row[0], row[1], plain->width > 2 ? row[2] : 0);
  }
  *ready = storage;
  return VRING_OK;
}

typedef struct {
  const vring_pair_sum *sum;
  const double *sources, *targets;
  int64_t source_count;
  double *results;
} all_pairs;

static void sum_at_targets(const void *context, vring_chunk chunk) {
  const all_pairs *pairs = context;
  const vring_pair_sum *sum = pairs->sum;
  sum->loop(sum->kernel, pairs->sources, pairs->source_count,
            pairs->targets + chunk.begin * sum->target_width, chunk.end - chunk.begin,
            pairs->results + chunk.begin * sum->result_width);
}

static void sum_on_threads(int threads, const vring_table *sources, int64_t target_count, all_pairs *pairs) {
  enum { SOURCES_IN_CACHE = 4096 };
  for (int64_t j = 0; j < sources->count; j += SOURCES_IN_CACHE) {
    pairs->sources = vring_row(sources, j);
    pairs->source_count = min64(SOURCES_IN_CACHE, sources->count - j);
    vring_for_chunks(threads, 0, target_count, VRING_TARGET_BATCH, sum_at_targets, pairs);
  }
}

vring_status vring_finish_on_gpu(vring_comm *comm, const vring_pair_sum *sum, double *results) {
  const double start = MPI_Wtime();
  TRY(vring_gpu_finish(sum->gpu, results));
  comm->pair_seconds += MPI_Wtime() - start;
  return VRING_OK;
}

vring_status vring_sum_all_pairs(vring_comm *comm, const vring_pair_sum *sum, const vring_table *sources,
                                 const double *targets, int64_t target_count, double *results) {
  const double start = MPI_Wtime();
  if (sum->gpu) {
    ALL_PAIRS_ON_GPU(on_gpu);
    TRY(vring_all_pairs_start(sum, targets, target_count, sources->count, &on_gpu));
    TRY(vring_all_pairs_add(&on_gpu, sources->values, sources->count));
    TRY(vring_all_pairs_finish(&on_gpu, results));
  } else {
    sum_on_threads(comm->threads, sources, target_count,
                   &(all_pairs){.sum = sum, .targets = targets, .results = results});
  }
  comm->pair_seconds += MPI_Wtime() - start;
  return VRING_OK;
}

void vring_batch_start(vring_batch *batch, const vring_pair_sum *sum, const double *targets,
                       int64_t target_count, double *results) {
  batch->sum = sum;
  batch->targets = targets;
  batch->target_count = target_count;
  batch->results = results;
  batch->held = 0;
}

/* Copies as many of the sources as there is space for, and returns how many. */
static int64_t hold(vring_batch *batch, const double *sources, int64_t count, double **copies) {
  const int width = batch->sum->source_width;
  const int64_t capacity = VRING_BATCH_DOUBLES / width;
  if (batch->held == capacity) vring_batch_flush(batch);
  const int64_t more = min64(count, capacity - batch->held);
  *copies = memcpy(batch->sources + batch->held * width, sources, (size_t)(more * width) * sizeof(double));
  batch->held += more;
  return more;
}

void vring_batch_add(vring_batch *batch, const double *sources, int64_t count, const double shift[3]) {
  const int width = batch->sum->source_width;
  for (int64_t done = 0, more = 0; done < count; done += more) {
    double *copies = NULL;
    more = hold(batch, sources + done * width, count - done, &copies);
    for (int64_t i = 0; shift && i < more; i++)
      for (int d = 0; d < batch->sum->target_width; d++) copies[i * width + d] += shift[d];
  }
}

vring_source_range vring_mirror_image(const vring_domain *domain, unsigned axes) {
  vring_source_range image = {.flips = axes};
  double sign[3] = {1, 1, 1};
  vring_reflect_strength(domain, axes, sign);
  for (int d = 0; d < 3; d++) {
    if (sign[d] < 0) image.flips |= 1U << (vring_domain_dimension(domain) + d);
    if (axes >> d & 1) image.shift[d] = 2 * vring_axis_mirror(&domain->axis[d]);
  }
  return image;
}

void vring_batch_add_image(vring_batch *batch, const double *sources, int64_t count,
                           const vring_domain *domain, unsigned axes) {
  const int width = batch->sum->source_width;
  const vring_source_range image = vring_mirror_image(domain, axes);
  double sign[6];
  double shift[6] = {image.shift[0], image.shift[1], image.shift[2]};
  for (int c = 0; c < LENGTH(sign); c++) sign[c] = image.flips >> c & 1 ? -1 : 1;

  for (int64_t done = 0, more = 0; done < count; done += more) {
    double *copies = NULL;
    more = hold(batch, sources + done * width, count - done, &copies);
    for (int64_t i = 0; i < more; i++)
      for (int c = 0; c < min64(width, LENGTH(sign)); c++)
        copies[i * width + c] = shift[c] + sign[c] * copies[i * width + c];
  }
}

void vring_batch_flush(vring_batch *batch) {
  const vring_pair_sum *sum = batch->sum;
  if (batch->held > 0)
    sum->loop(sum->kernel, batch->sources, batch->held, batch->targets, batch->target_count, batch->results);
  batch->held = 0;
}
