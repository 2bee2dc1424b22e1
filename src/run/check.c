/* --check: the resolved case, with its size, memory and cost as comments. */
#include <math.h>

#include "input/resolved.h"
#include "parallel/petsc.h"
#include "run/run.h"

static vring_status check(vring_run *run) {
  PETSC_QUIET();
  TRY(vring_flow_start(&run->flow));
  TEXT(text);
  TRY(vring_agree(&run->team, vring_resolved_write(&run->settings, &text)));
  vring_text_add(&text, "\n");
  vring_run_describe(run, "# ", &text);
  vring_progress_say(&run->progress, vring_text_string(&text));
  return vring_agree(&run->team, vring_text_status(&text));
}

static void free_run(vring_run **run) { vring_run_free(*run); }

vring_status vring_check(MPI_Comm comm, const vring_case *input, const vring_run_options *options) {
  RELEASED_BY(free_run) vring_run *run = NULL;
  TRY(vring_run_prepare(comm, input, options ? options : &(vring_run_options){0}, &run));
  return check(run);
}
