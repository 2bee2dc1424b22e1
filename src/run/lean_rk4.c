#include "run/lean_rk4.h"

#include <petsc/private/tsimpl.h>

#include "parallel/threads.h"
#include "run/petsc.h"

static const char type_name[] = "rk4lean";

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
      for (int c = 0; c < width; c++) row[c] = state[c] += change[c] + weight * slope[c];
      continue;
    }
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

static vring_status take_stages(vring_flow *flow, double step, double *state, int64_t size) {
  enum { GRAIN = 1 << 14 };
  SCRATCH(scratch);
  double *change = NEW_UNSET(&scratch, double, size);
  TRY(vring_scratch_status(&scratch));

  for (int stage = 0; stage < STAGES; stage++) {
    flow->ahead = stage > 0 ? step * next_stage[stage - 1] : 0;
    TRY(vring_flow_evaluate(flow));
    stage_task task = {.stage = stage, .step = step, .state = state, .change = change};
    for (int g = 0; g < VRING_GROUPS; g++) {
      task.rows = &flow->rows[g];
      task.rate = &flow->rate[g];
      vring_for_chunks(flow->team->threads, 0, task.rows->count, GRAIN, advance_chunk, &task);
      task.state += task.rows->count * task.rate->width;
      task.change += task.rows->count * task.rate->width;
    }
    flow->rate_is_current = false;
  }
  return VRING_OK;
}

static PetscErrorCode take_step(TS ts) {
  vring_stepper *stepper = ts->data;
  PetscScalar *state = NULL;
  PetscInt size = 0;
  PetscErrorCode code = VecGetLocalSize(ts->vec_sol, &size);
  if (code == 0) code = VecGetArray(ts->vec_sol, &state);
  if (code != 0) return code;

  vring_stepper_note(stepper, take_stages(stepper->flow, ts->time_step, state, size));
  ts->ptime += ts->time_step;
  return VecRestoreArray(ts->vec_sol, &state);
}

static PetscErrorCode create(TS ts) {
  ts->ops->step = take_step;
  ts->default_adapt_type = TSADAPTNONE;
  return 0;
}

vring_status vring_use_lean_rk4(vring_stepper *stepper) {
  TRY_PETSC(TSRegister(type_name, create));
  TRY_PETSC(TSSetType(stepper->ts, type_name));
  stepper->ts->data = stepper;
  stepper->last_stage_is_solution = true;
  return VRING_OK;
}
