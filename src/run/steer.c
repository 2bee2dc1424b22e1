#include "vring/steer.h"

#include "base/locale.h"
#include "elements/grid/gridded.h"
#include "elements/grid/meshing.h"
#include "modules/bodies/driven.h"
#include "modules/external.h"
#include "modules/tracers.h"
#include "parallel/blocks.h"
#include "run/arrays.h"
#include "run/create.h"
#include "run/ending.h"
#include "run/given.h"
#include "run/petsc/petsc.h"
#include "run/run.h"
#include "run/writing.h"

static vring_status require_running(const vring_run *run) {
  REQUIRE(run);
  if (run->failed) return FAIL("this run has failed, and cannot go on");
  return run->state == VRING_RUNNING ? VRING_OK
                                     : REFUSE("this run has ended, and takes no more elements or changes");
}

/* Makes a change between steps, with flow->given. What the step has written stays written. */
static vring_status edit(vring_run *run, vring_status (*change)(vring_run *run)) {
  const vring_step_output written = run->written;
  TIMED(&run->comm, VRING_PHASE_REZONE);
  TRY(vring_run_change(run, change, run->flow.step));
  vring_table_free(&run->flow.given);
  vring_flow_invalidate(&run->flow);
  run->written = written;
  run->is_edited = true;
  return VRING_OK;
}

static vring_status add_given(vring_run *run) {
  TRY(run->flow.kind->add(&run->flow));
  run->flow.checkpointed.guard.is_stale = true;
  return vring_agree(&run->comm, VRING_OK);
}

vring_status vring_run_add_elements(vring_run *run, const vring_new_elements *elements) {
  TRY(require_running(run));
  IN_C_LOCALE();
  PETSC_QUIET();
  vring_recover(&run->comm);
  TRY(vring_settle(&run->comm, vring_run_take(run, elements)));
  if (run->flow.given.total == 0) return VRING_OK;
  return run->is_waiting ? vring_run_end_waiting(run) : edit(run, add_given);
}

static vring_status rebuild(vring_run *run) {
  if (run->flow.kind->rebuild) TRY(run->flow.kind->rebuild(&run->flow));
  return vring_agree(&run->comm, VRING_OK);
}

/* flow->given has a mark for each element. */
static vring_status remove_marked(vring_run *run) {
  vring_flow *flow = &run->flow;
  vring_table *rows = &flow->rows[VRING_ELEMENTS];
  TRY(vring_meshing_take_rows(flow));
  int64_t kept = 0;
  for (int64_t i = 0; i < rows->count; i++)
    if (flow->given.values[i] == 0) vring_copy_row(vring_row(rows, kept++), vring_row(rows, i), rows->width);
  rows->count = kept;
  TRY(vring_table_commit(&run->comm, rows));
  flow->checkpointed.guard.is_stale = true;
  return rebuild(run);
}

vring_status vring_run_remove_elements(vring_run *run, int64_t count, const bool *mask) {
  TRY(require_running(run));
  TRY(vring_run_refuse_waiting(run));
  IN_C_LOCALE();
  PETSC_QUIET();
  vring_recover(&run->comm);
  TRY(vring_settle(&run->comm, vring_run_take_marks(run, count, mask)));
  return run->flow.given.total == 0 ? VRING_OK : edit(run, remove_marked);
}

static vring_status replace_tracers(vring_run *run) {
  vring_flow *flow = &run->flow;
  TRY(vring_meshing_take_rows(flow));
  TRY(vring_table_balance(&run->comm, &flow->given));
  TRY(vring_tracers_place(flow, &flow->given));
  vring_table_free(&flow->rate[VRING_TRACERS]);
  return rebuild(run);
}

static vring_status take_tracers(vring_run *run, int64_t count, const double *points) {
  TABLE(given);
  TRY(vring_array_to_table(&run->comm, "tracers", points, count, run->settings.dimension, &given));
  TRY(vring_tracers_admit(&run->flow, given.total));
  vring_table_move(&run->flow.given, &given);
  return VRING_OK;
}

vring_status vring_run_set_tracers(vring_run *run, int64_t count, const double *points) {
  TRY(require_running(run));
  TRY(vring_run_refuse_waiting(run));
  IN_C_LOCALE();
  PETSC_QUIET();
  vring_recover(&run->comm);
  TRY(vring_settle(&run->comm, take_tracers(run, count, points)));
  return edit(run, replace_tracers);
}

vring_status vring_run_snapshot(vring_run *run) {
  REQUIRE(run);
  if (run->failed) return FAIL("this run has failed, and cannot be read");
  TRY(vring_run_refuse_waiting(run));
  if (!run->flow.logs.directory)
    return REFUSE("this run writes no snapshots, since %s",
                  vring_run_directory(run) ? "output.files is false" : "it has no output directory");
  IN_C_LOCALE();
  PETSC_QUIET();
  vring_recover(&run->comm);
  return vring_run_settle(run, vring_run_write_present(run), run->flow.step);
}

void vring_run_set_external_velocity(vring_run *run, vring_external_velocity *function, void *context) {
  if (!run) return;
  vring_external_set(&run->flow, function, context);
  run->flow.checkpointed.guard.is_stale = !run->is_waiting;
  run->is_edited = true;
  vring_flow_invalidate(&run->flow);
}

vring_status vring_run_set_body_motion(vring_run *run, int body, vring_body_motion *function, void *context) {
  TRY(require_running(run));
  TRY(vring_run_refuse_waiting(run));
  IN_C_LOCALE();
  vring_recover(&run->comm);
  TRY(vring_settle(&run->comm, vring_body_drive(&run->flow, body, function, context)));
  run->is_edited = true;
  return VRING_OK;
}

static vring_status find_velocity(vring_run *run, int64_t count, const double *points, double *velocities) {
  vring_flow *flow = &run->flow;
  const int dimension = run->settings.dimension;
  TIMED(&run->comm, VRING_PHASE_VELOCITY);
  TABLE(targets);
  TRY(vring_array_check("velocities", velocities, max64(count, 0), 0));
  TRY(vring_array_to_table(&run->comm, "points", points, count, dimension, &targets));

  TABLE(sources);
  TABLE(found);
  if (run->is_waiting || targets.total == 0) {
    TRY(vring_table_create_like(&found, dimension, &targets));
    vring_field_add_freestream(&flow->field, &found);
  } else {
    TRY(flow->kind->sources(flow, &sources));
    TRY(vring_field_evaluate(&flow->field, VRING_VELOCITY, &sources, &targets, &found));
  }
  TRY(vring_modules_add_velocity(flow, &targets, &found));
  vring_array_copy_out(&found, vring_velocity_column(dimension), velocities);
  return VRING_OK;
}

vring_status vring_run_velocity_at(vring_run *run, int64_t count, const double *points, double *velocities) {
  REQUIRE(run);
  if (run->failed) return FAIL("this run has failed, and cannot be read");
  IN_C_LOCALE();
  vring_recover(&run->comm);
  return vring_settle(&run->comm, find_velocity(run, count, points, velocities));
}
