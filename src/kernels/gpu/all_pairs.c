#include "kernels/gpu/all_pairs.h"

#include "base/maths.h"

/* Ranks that share a GPU take turns, and each change costs about 0.1 ms. So small blocks wait until a launch
 * has this many pairs, or this many sources. */
static const double pairs_in_launch = 1e9;
enum { MOST_WAITING = 1 << 17 };

/* The loop in single precision is fastest for targets that lie close together. So they are put in the Morton
 * order of a coarse grid, by a counting sort. */
static vring_status order_targets(const double *targets, vring_all_pairs *pairs, const int32_t **result) {
  enum { MOST_LEVELS = 6, TARGETS_IN_CELL = 4 };
  const int64_t count = pairs->target_count;
  int levels = 0;
  while (levels < MOST_LEVELS && (int64_t)TARGETS_IN_CELL << 3 * (levels + 1) <= count) levels++;
  SCRATCH(scratch);
  int32_t *cells = NEW(&scratch, int32_t, count);
  int32_t *next = NEW(&scratch, int32_t, (1 << 3 * levels) + 1);
  int32_t *order = NEW_UNSET(&pairs->memory, int32_t, count);
  TRY(vring_scratch_status(&scratch));
  TRY(vring_scratch_status(&pairs->memory));

  int32_t spread[1 << MOST_LEVELS] = {0}; /* an index with its bits three places apart */
  for (int i = 1; i < LENGTH(spread); i++) spread[i] = spread[i / 2] << 3 | i % 2;
  const double across = 1 << levels;
  const double scale = across / vring_bounds_length(&pairs->bounds, false);
  for (int64_t i = 0; i < count; i++) {
    for (int d = 0; d < 3; d++) {
      const double place = (targets[3 * i + d] - pairs->bounds.low[d]) * scale; /* NaN if all coincide */
      cells[i] |= spread[(int)(place < across ? place : across - 1)] << d;
    }
    next[cells[i] + 1]++;
  }
  for (int cell = 0; cell < 1 << 3 * levels; cell++) next[cell + 1] += next[cell];
  for (int32_t i = 0; i < count; i++) order[next[cells[i]]++] = i;
  *result = order;
  return VRING_OK;
}

static void widen_bounds(vring_all_pairs *pairs, const double *rows, int width, int64_t count) {
  vring_bounds bounds = pairs->bounds;
  for (int64_t i = 0; i < count && pairs->sum->single; i++) vring_bounds_include(rows + i * width, &bounds);
  pairs->bounds = bounds;
}

vring_status vring_all_pairs_start(const vring_pair_sum *sum, const double *targets, int64_t target_count,
                                   int64_t source_count, vring_all_pairs *pairs) {
  enum { TARGETS_TO_FILL_GPU = 256 * VRING_GPU_GROUP, FEWEST_SOURCES_IN_SLICE = 1024 };
  const int64_t slices = min64(TARGETS_TO_FILL_GPU / max64(target_count, VRING_GPU_GROUP),
                               source_count / FEWEST_SOURCES_IN_SLICE);
  vring_gpu_targets on_gpu = {.rows = targets, .count = target_count, .slices = (int)max64(slices, 1)};
  *pairs = (vring_all_pairs){
      .sum = sum, .target_count = target_count, .bounds = VRING_NO_BOUNDS, .waiting.width = 6};
  widen_bounds(pairs, targets, 3, target_count);
  if (sum->single) TRY(order_targets(targets, pairs, &on_gpu.order));
  return vring_gpu_start(sum, on_gpu);
}

/* For the sources that wait, and then these. */
static vring_status launch(vring_all_pairs *pairs, const double *sources, int64_t count) {
  GPU_LISTS(lists);
  vring_gpu_lists_hold(&lists, pairs->waiting.values, pairs->waiting.count);
  vring_gpu_lists_hold(&lists, sources, count);
  vring_gpu_lists_add(&lists, 0, lists.source_count, (vring_source_range){0});
  vring_gpu_lists_close(&lists, 0, pairs->target_count);
  pairs->waiting.count = 0;
  return vring_gpu_add(pairs->sum->gpu, &lists, vring_bounds_length(&pairs->bounds, false));
}

vring_status vring_all_pairs_add(vring_all_pairs *pairs, const double *sources, int64_t count) {
  const int64_t all = pairs->waiting.count + count;
  widen_bounds(pairs, sources, 6, count);
  if (all > MOST_WAITING || (double)all * (double)pairs->target_count >= pairs_in_launch)
    return launch(pairs, sources, count);
  for (int64_t i = 0; i < count; i++) vring_table_push(&pairs->waiting, sources + 6 * i, 6 * sizeof *sources);
  return vring_table_status(&pairs->waiting);
}

vring_status vring_all_pairs_finish(vring_all_pairs *pairs, double *results) {
  TRY(launch(pairs, NULL, 0));
  return vring_gpu_finish(pairs->sum->gpu, results);
}

void vring_all_pairs_free(vring_all_pairs *pairs) {
  vring_table_free(&pairs->waiting);
  vring_scratch_free(&pairs->memory);
}
