/* Writing the files that are due at the present step. Those that return a status are collective. */
#ifndef VRING_RUN_WRITING_H
#define VRING_RUN_WRITING_H

#include "run/run.h"

/* Whether output that comes `every` so many steps, and at step 0, falls on this one. */
static inline bool vring_step_is_due(int64_t step, int64_t every) {
  return step == 0 || (every > 0 && step % every == 0);
}

bool vring_run_diagnostics_are_due(const vring_run *run, bool last);

/* Sets run->latest_row. */
vring_status vring_run_measure(vring_run *run);

/* The row of diagnostics and the snapshot, if they are due or the step is the `last`. */
vring_status vring_run_write_output(vring_run *run, bool last);
/* Both, whether or not they are due, as the state is now. */
vring_status vring_run_write_present(vring_run *run);
vring_status vring_run_write_checkpoint(vring_run *run);

/* Calls their hook `observe`. */
vring_status vring_run_let_modules_observe(vring_run *run);

#endif
