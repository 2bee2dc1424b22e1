/* Sums over pairs on a GPU, for the 3D kernels: the velocity, the potential or the gradient.
 *
 * A GPU has one sum under way at a time. Its targets and results stay there from the start to the finish, and
 * the host is free meanwhile. Each call copies its rows and lists. The same arguments give the same bits. */
#ifndef VRING_KERNELS_GPU_GPU_H
#define VRING_KERNELS_GPU_GPU_H

#include "kernels/gpu/lists.h"

typedef struct vring_gpu vring_gpu;

/* For one of the ranks of a host, which share out its GPUs in equal blocks. Close it even if this fails. */
vring_status vring_gpu_open(int host_rank, int host_ranks, vring_gpu **gpu);
/* Accepts NULL. */
void vring_gpu_close(vring_gpu *gpu);
const char *vring_gpu_name(const vring_gpu *gpu);
/* How many it has been given since it was opened. */
double vring_gpu_pairs(const vring_gpu *gpu);

/* The targets of a sum. */
typedef struct {
  const double *rows;
  int64_t count;
  const int32_t
      *order; /* the row of each, as the lists number them; NULL for the same. Kept until the finish */
  int slices; /* see launch.h */
} vring_gpu_targets;

/* Starts a sum on `sum->gpu`. */
vring_status vring_gpu_start(const vring_pair_sum *sum, vring_gpu_targets targets);
/* Adds the listed pairs, none of which is much farther apart than `span`. */
vring_status vring_gpu_add(vring_gpu *gpu, const vring_gpu_lists *lists, double span);
/* Those two in one, for a sum that will get no more. Its results come back as soon as they are ready. */
vring_status vring_gpu_start_listed(const vring_pair_sum *sum, const double *targets, int64_t target_count,
                                    const vring_gpu_lists *lists, double span);
/* Waits for the sum, and adds it to each target's row of `results`. */
vring_status vring_gpu_finish(vring_gpu *gpu, double *results);

#endif
