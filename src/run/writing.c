#include "run/writing.h"

#include "output/checkpoint.h"
#include "output/diagnostics.h"
#include "output/snapshot.h"

bool vring_run_diagnostics_are_due(const vring_run *run, bool last) {
  return last || vring_step_is_due(run->flow.step, run->settings.output.diagnostics_every);
}

static vring_status write_row(vring_run *run) {
  WITHIN_STEP(&run->comm, vring_run_can_skip_agreements(run));
  RECORD(row);
  TRY(vring_diagnostics_measure(&run->flow, &row));
  TRY(vring_logs_append_row(&run->flow.logs, &row));
  run->written.has_row = true;
  return VRING_OK;
}

vring_status vring_run_write_output(vring_run *run, bool last) {
  vring_flow *flow = &run->flow;
  if (vring_run_diagnostics_are_due(run, last) && !run->written.has_row) TRY(write_row(run));
  if (run->written.has_snapshot || !(last || vring_step_is_due(flow->step, run->settings.output.every)))
    return VRING_OK;
  vring_integrator_make_room(&run->stepper.integrator);
  TRY(vring_snapshot_write(flow));
  run->written.has_snapshot = true;
  return VRING_OK;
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
