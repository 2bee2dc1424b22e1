/* The time loop: a step, the output that is due, and whether to go on. */
#include <inttypes.h>
#include <math.h>
#include <signal.h>

#include "elements/terms/body_start.h"
#include "output/checkpoint.h"
#include "output/diagnostics.h"
#include "output/snapshot.h"
#include "output/summary.h"
#include "run/petsc.h"
#include "run/run.h"

/* A request holds for every run that is alive, and for those made before any run has answered it. */
static volatile sig_atomic_t stop_requests, stops_answered;

void vring_request_stop(void) { stop_requests++; }
int vring_stops_answered(void) { return stops_answered; }

static bool is_multiple(int64_t step, int64_t every) { return step == 0 || (every > 0 && step % every == 0); }

static double share_done(const vring_run *run) {
  if (vring_stepper_finished(&run->stepper)) return 1;
  const double start = run->flow.lasting.start_time;
  return fmax((double)run->flow.step / (double)run->stepper.last_step,
              (run->flow.time - start) / (run->stepper.end - start));
}

static bool diagnostics_are_due(const vring_run *run, bool last) {
  return last || is_multiple(run->flow.step, run->settings.output.diagnostics_every);
}

static vring_status write_output(vring_run *run, bool last) {
  vring_flow *flow = &run->flow;
  if (diagnostics_are_due(run, last)) {
    vring_record row;
    TRY(vring_diagnostics_measure(flow, &row));
    TRY(vring_logs_append_row(&flow->logs, "diagnostics.csv", &row));
  }
  return last || is_multiple(flow->step, run->settings.output.every) ? vring_snapshot_write(flow) : VRING_OK;
}

static vring_status write_checkpoint(vring_run *run) {
  const double start = MPI_Wtime();
  TRY(vring_checkpoint_write(&run->flow, &run->lengths_before));
  run->checkpoint_at = MPI_Wtime();
  run->deadline.longest_checkpoint = fmax(run->deadline.longest_checkpoint, run->checkpoint_at - start);
  return VRING_OK;
}

static void show_notices(vring_run *run) {
  const char *fresh = vring_notices_take(&run->flow.notices);
  if (*fresh) vring_progress_say(&run->progress, fresh);
}

/* The first of them has long scrolled away. */
static void repeat_warnings(vring_run *run) {
  TEXT(warnings);
  vring_notices_list(&run->flow.notices, VRING_WARNING, "  ", &warnings);
  if (warnings.length == 0) return;
  vring_progress_say(&run->progress, "This run was warned of:\n");
  vring_progress_say(&run->progress, warnings.data);
}

/* The checkpoints stay as they are, from before it went wrong. */
static vring_status end_blown_up(vring_run *run) {
  const bool has_snapshot =
      run->flow.logs.directory && vring_settle(&run->team, write_output(run, true)) == VRING_OK;
  vring_recover(&run->team);
  return FAIL("%s. %sSet time.guard = false to go on regardless", run->guard.verdict.data,
              has_snapshot ? "The last snapshot shows this state. " : "");
}

bool vring_run_has_blown_up(const vring_run *run) { return run->flow.lasting.watch.blown_up != 0; }

static vring_status conclude(vring_run *run, const char *reason) {
  stops_answered = stop_requests;
  vring_usage usage = vring_usage_of_rank(&run->team, run->idle_memory);
  TRY(vring_usage_combine(&run->team, &usage));
  const char *directory = run->flow.logs.directory;
  if (directory)
    TRY(ON_ROOT(&run->team, vring_summary_write(&run->flow, &usage, reason ? "stopped" : "finished", NULL)));

  double seconds = 0;
  for (int p = 0; p < VRING_PHASE_COUNT; p++) seconds += usage.seconds[p];
  repeat_warnings(run);
  TEXT(line);
  vring_text_add(&line, "%s%s at step %" PRId64 ", t = %g, after ", reason ? "Stopped by " : "Finished",
                 reason ? reason : "", run->flow.step, run->flow.time);
  vring_text_add_duration(&line, seconds);
  if (directory)
    vring_text_add(&line,
                   reason ? ". The checkpoint is in %s; continue with --restart" : ". The results are in %s",
                   directory);
  vring_text_add(&line, ".\n");
  vring_progress_say(&run->progress, vring_text_string(&line));

  run->state = reason ? VRING_STOPPED : VRING_FINISHED;
  return VRING_OK;
}

/* Clocks and signals differ between ranks, so any rank's reason counts for all. */
enum { SIGNALLED, LATE, CHECKPOINT_IS_OLD, REASONS };

static vring_status poll_reasons(vring_run *run, bool first, double reason[REASONS]) {
  const double minutes = run->settings.checkpoint.minutes;
  reason[SIGNALLED] = stop_requests != run->stops_before || run->is_asked_to_stop;
  reason[LATE] = vring_deadline_is_near(&run->deadline);
  /* Under a deadline, an early checkpoint measures how long one takes. */
  reason[CHECKPOINT_IS_OLD] =
      first ? isfinite(run->deadline.at) : minutes > 0 && MPI_Wtime() - run->checkpoint_at >= 60 * minutes;
  return vring_max(&run->team, reason, REASONS);
}

vring_status vring_run_observe(vring_run *run, bool first) {
  vring_flow *flow = &run->flow;
  const bool last = vring_stepper_finished(&run->stepper);
  const bool writes = flow->logs.directory != NULL;
  run->lengths_before = flow->logs.lengths;
  double start = MPI_Wtime();
  double reason[REASONS];

  if (first) {
    run->progress = vring_progress_start(run->progress.stream, start, share_done(run));
    run->checkpoint_at = start;
    TRY(vring_flow_evaluate(flow));
    run->deadline.longest_step = (MPI_Wtime() - start) * run->stepper.evaluations;
    start = MPI_Wtime();
  }

  TRY(vring_guard_look(&run->stepper, writes && diagnostics_are_due(run, last), &run->guard));
  if (run->guard.verdict.length > 0) return end_blown_up(run);
  if (writes) TRY(write_output(run, last));
  run->deadline.longest_output = fmax(run->deadline.longest_output, MPI_Wtime() - start);
  show_notices(run);
  if (!first)
    vring_progress_show(&run->progress, MPI_Wtime(), share_done(run), flow->step, flow->time,
                        flow->rows[VRING_ELEMENTS].total);

  TRY(poll_reasons(run, first, reason));
  const bool ends = last || reason[SIGNALLED] != 0 || reason[LATE] != 0;
  const bool due =
      reason[CHECKPOINT_IS_OLD] != 0 || (!first && is_multiple(flow->step, run->settings.checkpoint.every));
  if (writes && (ends || due)) TRY(write_checkpoint(run));

  if (!ends) return VRING_OK;
  return conclude(run, last                                              ? NULL
                       : reason[SIGNALLED] != 0 || !run->deadline.reason ? "a signal"
                                                                         : run->deadline.reason);
}

vring_status vring_run_settle(vring_run *run, vring_status status, int64_t step) {
  status = vring_settle(&run->team, status);
  if (status == VRING_OK) return VRING_OK;

  char message[VRING_MESSAGE_SIZE];
  snprintf(message, sizeof message, "at step %" PRId64 " (t = %g): %s", step, run->flow.time,
           vring_error_message());
  run->failed = true;
  vring_progress_say(&run->progress, "");
  repeat_warnings(run);
  if (run->team.rank == 0 && run->flow.logs.directory) {
    const vring_usage usage = vring_usage_of_rank(&run->team, run->idle_memory);
    (void)vring_summary_write(&run->flow, &usage, "failed",
                              message); /* the first error is the one to report */
  }
  return FAIL("%s", message);
}

static vring_status take_step(vring_run *run) {
  const double start = MPI_Wtime();
  const bool is_resumed = run->flow.step == 0 && run->settings.resume_file;
  const double is_driven = run->flow.external.function != NULL;
  if (is_resumed && run->flow.kind->settle) TRY(run->flow.kind->settle(&run->flow));
  if (is_resumed || is_driven != run->flow.lasting.bodies.were_driven)
    TRY(vring_bodies_start_at_once(&run->flow));
  run->flow.lasting.bodies.were_driven = is_driven;
  if (run->flow.external.function)
    run->flow.rate_is_current = false; /* its owner may have changed it since */
  TRY(vring_guard_renew(&run->stepper));
  TRY(vring_stepper_advance(&run->stepper));
  TRY(vring_guard_glance(&run->stepper, &run->guard));
  if (run->guard.verdict.length > 0) return end_blown_up(run);
  TRY(run->flow.kind->after_step(&run->flow));
  /* A slow step long ago counts less than the latest. */
  run->deadline.longest_step = fmax(0.99 * run->deadline.longest_step, MPI_Wtime() - start);
  return vring_run_observe(run, false);
}

vring_status vring_run_step(vring_run *run) {
  if (run->failed) return FAIL("this run has failed, and cannot go on");
  if (run->state != VRING_RUNNING) return VRING_OK;
  TRY(vring_run_refuse_waiting(run));
  PETSC_QUIET();
  vring_recover(&run->team);
  const int64_t step = run->flow.step + 1;
  return vring_run_settle(run, take_step(run), step);
}

vring_status vring_run_finish(vring_run *run) {
  do TRY(vring_run_step(run));
  while (run->state == VRING_RUNNING);
  return VRING_OK;
}

static vring_status stop_now(vring_run *run) {
  if (run->flow.logs.directory) TRY(write_checkpoint(run));
  return conclude(run, "its caller");
}

vring_status vring_run_stop(vring_run *run) {
  if (run->failed) return FAIL("this run has failed, and has nothing to keep");
  if (run->is_waiting) run->state = VRING_STOPPED;
  if (run->state != VRING_RUNNING) return VRING_OK;
  vring_recover(&run->team);
  return vring_run_settle(run, stop_now(run), run->flow.step);
}
