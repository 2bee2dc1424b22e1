/* What one launch on the GPU sums. The host fills it in, and its pointers are to the GPU's memory. */
#ifndef VRING_KERNELS_GPU_LAUNCH_H
#define VRING_KERNELS_GPU_LAUNCH_H

#include "kernels/pair_sum.h"
#include "kernels/single.h"

enum { VRING_GPU_GROUP = 128 }; /* the most targets in a group */

/* Consecutive sources, or an image of them. A group numbers its sources through its ranges, from 0. */
typedef struct {
  int64_t end;     /* the number after this range's last */
  int64_t offset;  /* a source's row less its number */
  uint64_t flips;  /* bit c: column c of each source changes sign */
  double shift[3]; /* then added to each position */
} vring_source_range;

/* Consecutive targets that have the same sources. It has at least one of each. */
typedef struct {
  int32_t first_target, target_count;
  int32_t first_range, range_count;
} vring_target_group;

typedef struct {
  vring_kernel kernel;
  vring_quantity quantity; /* the velocity, the potential or the gradient */
  bool single;
  vring_local_kernel local; /* if single; `fits` is not valid */
  double strength;          /* if single: the unit of the strengths, a power of 2 */

  const double *sources, *targets;
  const vring_source_range *ranges;
  const vring_target_group *groups;
  int32_t group_count;

  /* With few targets, the sources are dealt into slices to fill the GPU. Each slice adds to rows of its own.
   */
  int32_t slices;
  int64_t target_count;
  double *results; /* slices x target_count rows */
} vring_gpu_launch;

#endif
