#include "rk4.h"

#include "elements/flow/owners.h"
#include "elements/flow/rate.h"
#include "parallel/threads.h"

enum { STAGES = 4 };
static const double slope_weight[STAGES] = {1.0 / 6, 1.0 / 3, 1.0 / 3, 1.0 / 6};
static const double next_stage[STAGES - 1] = {0.5, 0.5, 1}; /* in steps along the latest slope */

/* One group's part of a stage. */
typedef struct {
  int stage;
  double step;
  const vring_table *rows, *rate;
  double *state, *change; /* at the step's start, and its weighted slopes so far; laid out as the rate */
} stage_task;

__attribute__((always_inline)) static inline void advance_rows(const stage_task *task, int width,
                                                               vring_chunk chunk) {
  const int stage = task->stage;
  const double weight = task->step * slope_weight[stage];
  const double ahead = stage < STAGES - 1 ? task->step * next_stage[stage] : 0;
  for (int64_t i = chunk.begin; i < chunk.end; i++) {
    double *restrict row = vring_row(task->rows, i);
    double *restrict state = task->state + i * width;
    double *restrict change = task->change + i * width;
    const double *restrict slope = task->rate->values + i * width;
    if (stage == STAGES - 1) {
      for (int c = 0; c < width; c++) row[c] = state[c] + (change[c] + weight * slope[c]);
      continue;
    }
    for (int c = 0; c < width && stage == 0; c++) state[c] = row[c];
    for (int c = 0; c < width; c++) change[c] = (stage > 0 ? change[c] : 0) + weight * slope[c];
    for (int c = 0; c < width; c++) row[c] = state[c] + ahead * slope[c];
  }
}

/* Particles get a copy of the loop that unrolls. */
static void advance_chunk(const void *context, vring_chunk chunk) {
  const stage_task *task = context;
  if (task->rate->width == 6) {
    advance_rows(task, 6, chunk);
  } else {
    advance_rows(task, task->rate->width, chunk);
  }
}

static vring_status take_stages(vring_flow *flow, double step) {
  enum { GRAIN = 1 << 14 };
  AT_OWNERS(flow);
  int64_t size = 0;
  for (int g = 0; g < VRING_GROUPS; g++) size += flow->rows[g].count * flow->rate[g].width;
  SCRATCH(scratch);
  double *state = NEW_UNSET(&scratch, double, size);
  double *change = NEW_UNSET(&scratch, double, size);
  TRY(vring_scratch_status(&scratch));

  for (int stage = 0; stage < STAGES; stage++) {
    flow->stage_offset = stage > 0 ? step * next_stage[stage - 1] : 0;
    if (stage > 0) TRY(vring_flow_evaluate_stage(flow));
    stage_task task = {.stage = stage, .step = step, .state = state, .change = change};
    for (int g = 0; g < VRING_GROUPS; g++) {
      task.rows = &flow->rows[g];
      task.rate = &flow->rate[g];
      vring_for_chunks(flow->comm->threads, 0, task.rows->count, GRAIN, advance_chunk, &task);
      task.state += task.rows->count * task.rate->width;
      task.change += task.rows->count * task.rate->width;
    }
  }
  return VRING_OK;
}

static vring_status step_on_mesh(vring_flow *flow, double step) {
  const int64_t size = vring_flow_mesh_state_size(flow);
  SCRATCH(scratch);
  vring_table rows = {.values = vring_flow_open_mesh_state(flow), .count = size, .width = 1};
  const vring_table rate = {.values = NEW_UNSET(&scratch, double, size), .width = 1};
  stage_task task = {.step = step,
                     .rows = &rows,
                     .rate = &rate,
                     .state = NEW_UNSET(&scratch, double, size),
                     .change = NEW_UNSET(&scratch, double, size)};
  TRY(vring_scratch_status(&scratch));
  for (; task.stage < STAGES; task.stage++) {
    const double offset = task.stage > 0 ? step * next_stage[task.stage - 1] : 0;
    TRY(vring_flow_mesh_stage(
        flow, &(vring_solver_stage){task.stage == 0, offset, step * slope_weight[task.stage], rows.values,
                                    rate.values}));
    advance_rows(&task, 1, (vring_chunk){.end = size});
  }
  return vring_flow_close_mesh_state(flow, step);
}

vring_status vring_rk4_step(vring_flow *flow, double step) {
  TRY(vring_flow_evaluate(flow));
  if (vring_flow_is_on_mesh(flow)) return step_on_mesh(flow, step);
  flow->rate_is_current = false;
  const vring_status status = take_stages(flow, step);
  flow->stage_offset = 0;
  vring_field_repartition(&flow->field);
  TRY(status);
  return vring_owned_return_positions(flow);
}
