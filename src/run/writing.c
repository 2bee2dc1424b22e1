#include "run/writing.h"

#include "output/checkpoint.h"
#include "output/diagnostics.h"
#include "output/snapshot.h"
#include "run/stepping/output_times.h"

/* Every step up to 32, every second up to 64, and so on. That draws a curve wherever the run ends. */
static bool is_automatic_row(int64_t step) {
  enum { ROWS_IN_DOUBLING = 16 };
  int64_t stride = 1;
  while (2 * stride * ROWS_IN_DOUBLING < step) stride *= 2;
  return step % stride == 0;
}

bool vring_run_diagnostics_are_due(const vring_run *run, bool last) {
  const vring_settings *settings = &run->settings;
  return last || vring_step_is_due(run->flow.step, settings->output.diagnostics_every) ||
         vring_is_diagnostics_time(settings, run->flow.time) ||
         (settings->output.has_automatic_rows && is_automatic_row(run->flow.step));
}

static bool snapshot_is_due(const vring_run *run, bool last) {
  return last || vring_step_is_due(run->flow.step, run->settings.output.every) ||
         vring_is_snapshot_time(&run->settings, run->flow.time);
}

vring_status vring_run_measure(vring_run *run) {
  WITHIN_STEP(&run->comm, vring_run_can_skip_agreements(run));
  return vring_diagnostics_measure(&run->flow, &run->latest_row);
}

vring_status vring_run_let_modules_observe(vring_run *run) {
  WITHIN_STEP(&run->comm, vring_run_can_skip_agreements(run));
  CALL_MODULES(observe, &run->flow);
  return VRING_OK;
}

static vring_status write_row(vring_run *run) {
  TRY(vring_run_measure(run));
  WITHIN_STEP(&run->comm, vring_run_can_skip_agreements(run));
  TRY(vring_logs_append_row(&run->flow.logs, &run->latest_row));
  run->written.has_row = true;
  return VRING_OK;
}

vring_status vring_run_write_output(vring_run *run, bool last) {
  if (vring_run_diagnostics_are_due(run, last) && !run->written.has_row) TRY(write_row(run));
  if (run->written.has_snapshot || !snapshot_is_due(run, last)) return VRING_OK;
  vring_integrator_make_room(&run->stepper.integrator);
  TRY(vring_snapshot_write(&run->flow));
  run->written.has_snapshot = true;
  run->is_edited = false;
  return VRING_OK;
}

vring_status vring_run_write_present(vring_run *run) {
  /* A step has one snapshot. One from before the caller's change goes aside, as what is past a checkpoint
   * does. */
  if (run->written.has_snapshot && run->is_edited) {
    TRY(vring_output_rewind(&run->flow.logs, run->flow.step - 1, &(vring_step_output){0}));
    run->written = (vring_step_output){0};
    TRY(vring_run_let_modules_observe(run));
  }
  return vring_run_write_output(run, true);
}

vring_status vring_run_write_checkpoint(vring_run *run) {
  const double start = MPI_Wtime();
  vring_integrator_make_room(&run->stepper.integrator);
  TRY(vring_checkpoint_write(&run->flow));
  run->is_saved = true;
  run->checkpoint_at = MPI_Wtime();
  run->deadline.longest_checkpoint = fmax(run->deadline.longest_checkpoint, run->checkpoint_at - start);
  return VRING_OK;
}
