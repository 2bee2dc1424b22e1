/* The passes over a tree that has been walked: up to the moments, across to the series, and down to the
 * targets.
 *
 * Each box's sums run in an order that the tree fixes, so no bit depends on the ranks, the cuts or the
 * threads. */
#ifndef VRING_VELOCITY_MULTIPOLE_PASSES_H
#define VRING_VELOCITY_MULTIPOLE_PASSES_H

#include <math.h>

#include "kernels/pair_sum.h"
#include "parallel/threads.h"
#include "velocity/multipole/algebra.h"
#include "velocity/multipole/halo.h"
#include "velocity/multipole/walk.h"

typedef struct {
  const vring_tree *tree;
  const vring_walk *walk; /* whose degree and top level are now those of all ranks */
  const vring_simd *simd;
  vring_quantity quantity;
  int components;
  vring_table *results; /* at the tree's targets */
  vring_algebra algebra;
  vring_scratch memory;
  double *work; /* for each thread */
  int64_t work_size;

  /* Upward. */
  int32_t *rising; /* the boxes with moments that span this rank, each after its children */
  int32_t rising_count;
  double *moments;         /* for each of those */
  double *arrived_moments; /* of the children that other ranks own */
  MPI_Request *arrivals;

  /* Across and downward. */
  double *series;     /* of the potential, for each visit */
  int32_t *receivers; /* the visits with far pairs: the shared ones, then the rest by level */
  int32_t shared_receivers, receiver_count;
  struct vring_far_item *items; /* room to sort each thread's far pairs */
  int32_t most_items;
  void *sums;                  /* and for its boxes' series, as the translations take them */
  vring_buffers shared_series; /* from the owners of shared boxes to the other ranks that span them */
} vring_passes;

static inline double *vring_series_of(const vring_passes *passes, int64_t visit) {
  return passes->series + visit * passes->algebra.length * vring_series_width(passes->components);
}

/* The points of a box, for the series loops. Leaves `count` and the points unset. */
static inline vring_series_task vring_series_task_for(const vring_passes *passes, vring_curve_key key,
                                                      int level) {
  const vring_frame *frame = &passes->tree->frame;
  vring_series_task task = {.dimension = frame->dimension, .degree = passes->algebra.degree};
  task.half_side = vring_box_centre(frame, key, level, task.centre) / 2;
  return task;
}

/* upward.c. The ranks of a shared box send its owner their children's moments, which is a reduction along the
 * tree itself. */
vring_status vring_upward_prepare(vring_passes *passes);
vring_status vring_upward_pass(const vring_passes *passes);
/* Turns this rank's moments into what the translations take: the walk's precision and unit of strength. */
void vring_upward_finish(const vring_passes *passes);

/* across.c. Needs the halo's moments, and sends the shared series. */
vring_status vring_across_prepare(vring_passes *passes);
vring_status vring_across_pass(vring_passes *passes);

/* downward.c. Adds to the results. */
vring_status vring_downward_pass(vring_passes *passes);

#endif
