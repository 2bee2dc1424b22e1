/* A sum over all pairs on a GPU, whose sources come a block at a time. */
#ifndef VRING_KERNELS_GPU_ALL_PAIRS_H
#define VRING_KERNELS_GPU_ALL_PAIRS_H

#include "base/bounds.h"
#include "base/scratch.h"
#include "kernels/gpu/gpu.h"

typedef struct {
  const vring_pair_sum *sum;
  int64_t target_count;
  vring_bounds bounds; /* in single precision: of the targets, and the sources so far */
  vring_table waiting; /* sources that are too few for a launch of their own */
  vring_scratch memory;
} vring_all_pairs;

#define ALL_PAIRS_ON_GPU(name) RELEASED_BY(vring_all_pairs_free) vring_all_pairs name = {0}

/* For about so many sources in all. Keeps `sum`. */
vring_status vring_all_pairs_start(const vring_pair_sum *sum, const double *targets, int64_t target_count,
                                   int64_t source_count, vring_all_pairs *pairs);
/* Copies the sources, and returns before they are summed. */
vring_status vring_all_pairs_add(vring_all_pairs *pairs, const double *sources, int64_t count);
/* Adds to each target's row of `results`. */
vring_status vring_all_pairs_finish(vring_all_pairs *pairs, double *results);
void vring_all_pairs_free(vring_all_pairs *pairs);

#endif
