#include "run/observe.h"

#include "elements/flow/rate.h"
#include "run/ending.h"
#include "run/stop_request.h"
#include "run/writing.h"

static double share_done(const vring_run *run) {
  if (vring_stepper_finished(&run->stepper)) return 1;
  const double start = run->flow.checkpointed.start_time;
  return fmax((double)run->flow.step / (double)run->stepper.last_step,
              (run->flow.time - start) / (run->stepper.end - start));
}

static void show_notices(vring_run *run) {
  const char *fresh = vring_notices_take(&run->flow.notices);
  if (*fresh) vring_progress_say(&run->progress, fresh);
}

/* Clocks and signals differ between ranks, so a reason to stop on any rank counts for all. */
enum { SIGNALLED, LATE, CHECKPOINT_IS_OLD, REASONS };

static vring_status poll_reasons(vring_run *run, bool first, double reason[REASONS]) {
  const double minutes = run->settings.checkpoint.minutes;
  reason[SIGNALLED] = vring_stops_requested() != run->stops_before || run->is_asked_to_stop;
  reason[LATE] = vring_deadline_is_near(&run->deadline);
  /* Under a deadline, an early checkpoint measures how long one takes. */
  reason[CHECKPOINT_IS_OLD] =
      first ? isfinite(run->deadline.at) : minutes > 0 && MPI_Wtime() - run->checkpoint_at >= 60 * minutes;
  return vring_max(&run->comm, reason, REASONS);
}

static vring_status consult_guard(vring_run *run, bool energy_is_at_hand) {
  WITHIN_STEP(&run->comm, vring_run_can_skip_agreements(run));
  return vring_guard_check_state(&run->stepper, energy_is_at_hand);
}

vring_status vring_run_observe(vring_run *run, bool first) {
  vring_flow *flow = &run->flow;
  const bool last = vring_stepper_finished(&run->stepper);
  const bool writes = flow->logs.directory != NULL;
  double start = MPI_Wtime();
  double reason[REASONS];

  if (first) {
    run->progress = vring_progress_start(run->progress.stream, start, share_done(run));
    run->checkpoint_at = start;
    TRY(vring_flow_evaluate(flow));
    run->deadline.longest_step = (MPI_Wtime() - start) * run->stepper.integrator.evaluations;
    start = MPI_Wtime();
  }

  if (!run->is_as_restored)
    TRY(consult_guard(run, last || (writes && vring_run_diagnostics_are_due(run, last))));
  if (!run->is_as_restored) TRY(vring_run_let_modules_observe(run));
  if (vring_guard_ends_run(flow)) return vring_run_end_by_guard(run);
  if (writes) TRY(vring_run_write_output(run, last));
  const bool has_row = run->written.has_row && !run->is_as_restored;
  if (last && !has_row && vring_run_directory(run)) TRY(vring_run_measure(run));
  run->deadline.longest_output = fmax(run->deadline.longest_output, MPI_Wtime() - start);
  show_notices(run);
  if (!first)
    vring_progress_show(&run->progress, MPI_Wtime(), share_done(run), flow->step, flow->time,
                        flow->rows[VRING_ELEMENTS].total);

  TRY(poll_reasons(run, first, reason));
  const bool ends = last || reason[SIGNALLED] != 0 || reason[LATE] != 0;
  const bool due = reason[CHECKPOINT_IS_OLD] != 0 ||
                   (!first && vring_step_is_due(flow->step, run->settings.checkpoint.every));
  if (writes && (ends ? !run->is_saved : due)) TRY(vring_run_write_checkpoint(run));

  if (!ends) return VRING_OK;
  return vring_run_conclude(run, last                                              ? NULL
                                 : reason[SIGNALLED] != 0 || !run->deadline.reason ? "a signal"
                                                                                   : run->deadline.reason);
}
