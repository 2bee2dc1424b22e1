/* Which sources each target gets in a sum on the GPU: its interaction list.
 *
 * Hold the sources once. Then, for each box of targets, add the ranges that it needs and close its list. The
 * sums depend on the order of the sources, and not on the ranges in which they come. */
#ifndef VRING_KERNELS_GPU_LISTS_H
#define VRING_KERNELS_GPU_LISTS_H

#include "base/table.h"
#include "kernels/gpu/launch.h"

/* Rows of sources in the caller's memory. */
typedef struct {
  const double *rows;
  int64_t count;
} vring_source_block;

/* A failure to grow sticks, and is reported when the sum starts. */
typedef struct {
  vring_table blocks, ranges, groups;
  int64_t source_count; /* in all blocks, which the GPU gets one after another */
  double pairs;         /* in the closed lists */
  int64_t first_open;   /* the first range of the list that is being made */
} vring_gpu_lists;

#define GPU_LISTS(name) RELEASED_BY(vring_gpu_lists_free) vring_gpu_lists name = vring_gpu_lists_empty()

vring_gpu_lists vring_gpu_lists_empty(void);
void vring_gpu_lists_free(vring_gpu_lists *lists);

/* Keeps the pointer. Returns the row on the GPU of the first of them. */
int64_t vring_gpu_lists_hold(vring_gpu_lists *lists, const double *rows, int64_t count);
/* Adds held sources to the open list. Only `flips` and `shift` are read from `image`. */
void vring_gpu_lists_add(vring_gpu_lists *lists, int64_t first_row, int64_t count, vring_source_range image);
/* Gives the open list to these targets, which may get no other. */
void vring_gpu_lists_close(vring_gpu_lists *lists, int64_t first_target, int64_t target_count);

#endif
