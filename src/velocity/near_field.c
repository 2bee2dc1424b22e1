#include "velocity/near_field.h"

#include <string.h>

#include "base/maths.h"
#include "velocity/batches.h"

enum { BUFFER_DOUBLES = 6 * 1024, TARGETS_IN_TASK = 8 * VRING_TARGET_BATCH };

/* Some targets of one box, and the box's pairs. */
typedef struct {
  vring_range targets, pairs;
} task;

/* Gathers the sources of several boxes for each call of the loop, since a box may hold only a few. */
static void run_task(const vring_pair_sum *sum, const vring_near_field *near, const vring_table *sources,
                     const int64_t *starts, task work, vring_table *results) {
  double buffer[BUFFER_DOUBLES];
  const int width = sum->source_width;
  const double *targets = vring_row(near->targets, work.targets.begin);
  double *out = vring_row(results, work.targets.begin);
  int64_t held = 0;
  for (int64_t p = work.pairs.begin; p < work.pairs.end; p++) {
    const vring_box_pair *pair = &near->pairs[p];
    for (int64_t j = starts[pair->source], end = starts[pair->source + 1]; j < end;) {
      const int64_t more = min64(end - j, BUFFER_DOUBLES / width - held);
      memcpy(buffer + held * width, vring_row(sources, j), (size_t)(more * width) * sizeof(double));
      for (int d = 0; d < 3; d++)
        for (int64_t i = held; pair->image[d] != 0 && i < held + more; i++)
          buffer[i * width + d] += pair->image[d] * near->period;
      j += more;
      held += more;
      if (held < BUFFER_DOUBLES / width) continue;
      sum->loop(sum->kernel, buffer, held, targets, work.targets.end - work.targets.begin, out);
      held = 0;
    }
  }
  sum->loop(sum->kernel, buffer, held, targets, work.targets.end - work.targets.begin, out);
}

vring_status vring_near_field_sum(vring_team *team, const vring_pair_sum *sum, const vring_near_field *near,
                                  vring_table *results) {
  const int64_t boxes = near->source_boxes.count;
  SCRATCH(scratch);
  int64_t *starts = NEW(&scratch, int64_t, boxes + 1);
  int64_t needed = 0;
  int64_t task_count = 0;
  vring_curve_key *keys = NEW(&scratch, vring_curve_key, boxes);
  for (int64_t p = 0; p < near->pair_count; p++)
    task_count += p == 0 || near->pairs[p].target != near->pairs[p - 1].target;
  task *tasks = NEW(&scratch, task, task_count + near->targets->count / TARGETS_IN_TASK);
  TRY(vring_scratch_agree(team, &scratch));
  for (int64_t p = 0; p < near->pair_count; p++)
    starts[near->pairs[p].source + 1] = (int64_t)near->source_counts[near->pairs[p].source];
  for (int64_t b = 0; b < boxes; b++) {
    if (starts[b + 1] > 0) keys[needed++] = near->source_boxes.keys[b];
    starts[b + 1] += starts[b];
  }
  TABLE(plain);
  TABLE(wide);
  const vring_table *sources = NULL;
  TRY(vring_query_rows(team, near->sources, (vring_boxes){near->source_boxes.level, keys, needed}, &plain));
  TRY(vring_rows_for_loop(team, sum, &plain, &wide, &sources));
  task_count = 0;
  for (int64_t p = 0, q = 0; p < near->pair_count; p = q) {
    while (q < near->pair_count && near->pairs[q].target == near->pairs[p].target) q++;
    const vring_range box = near->target_boxes[near->pairs[p].target];
    for (int64_t i = box.begin; i < box.end; i += TARGETS_IN_TASK)
      tasks[task_count++] = (task){{i, min64(i + TARGETS_IN_TASK, box.end)}, {p, q}};
  }
  const double start = MPI_Wtime();
#pragma omp parallel for schedule(dynamic) num_threads(team->threads)
  for (int64_t t = 0; t < task_count; t++) run_task(sum, near, sources, starts, tasks[t], results);
  team->pair_seconds += MPI_Wtime() - start;
  return VRING_OK;
}

vring_status vring_near_field_targets(const vring_team *team, const vring_pair_sum *sum,
                                      const vring_cloud *cloud, vring_table *targets) {
  TABLE(wide);
  const vring_table *ready = NULL;
  TRY(vring_table_columns(team, &cloud->rows, 0, cloud->frame.dimension, targets));
  TRY(vring_rows_for_loop(team, sum, targets, &wide, &ready));
  if (ready == &wide) vring_table_move(targets, &wide);
  return VRING_OK;
}
