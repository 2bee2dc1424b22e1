/* What the summation methods share about feeding the pair loops. Nothing here is collective. */
#ifndef VRING_VELOCITY_SOURCES_BATCHES_H
#define VRING_VELOCITY_SOURCES_BATCHES_H

#include "kernels/gpu/gpu.h"
#include "parallel/table.h"

/* Points `*ready` at the rows in the form that the pair loop takes: `plain` itself, or for the sheet
 * `storage`. A sheet's plain rows are x, y and, for sources, the strength. */
vring_status vring_rows_for_loop(const vring_comm *comm, const vring_pair_sum *sum, const vring_table *plain,
                                 vring_table *storage, const vring_table **ready);

/* Adds the terms of this rank's `sources` to the result of each target, on the communicator's threads or on
 * the sum's GPU. */
vring_status vring_sum_all_pairs(vring_comm *comm, const vring_pair_sum *sum, const vring_table *sources,
                                 const double *targets, int64_t target_count, double *results);

/* As vring_gpu_finish. The wait counts as the pair loops' time. */
vring_status vring_finish_on_gpu(vring_comm *comm, const vring_pair_sum *sum, double *results);

/* The flips and the shift that reflect sources in the mirrors of those axes, one on each. */
vring_source_range vring_mirror_image(const vring_domain *domain, unsigned axes);

enum { VRING_BATCH_DOUBLES = 6 * 1024 };

/* Gathers the sources of several boxes for each call of the loop, since a box may hold only a few. The sums
 * depend on the order of the sources, and not on the pieces in which they come. */
typedef struct {
  const vring_pair_sum *sum;
  const double *targets;
  int64_t target_count;
  double *results;
  int64_t held;
  double sources[VRING_BATCH_DOUBLES];
} vring_batch;

void vring_batch_start(vring_batch *batch, const vring_pair_sum *sum, const double *targets,
                       int64_t target_count, double *results);
/* `shift` is added to the positions, and may be NULL. */
void vring_batch_add(vring_batch *batch, const double *sources, int64_t count, const double shift[3]);
/* Adds their images in the mirrors of those axes, one on each. */
void vring_batch_add_image(vring_batch *batch, const double *sources, int64_t count,
                           const vring_domain *domain, unsigned axes);
/* Sums what is still held. */
void vring_batch_flush(vring_batch *batch);

#endif
