/* Taking the output directory back to the step of a checkpoint, by what its files hold now. */
#ifndef VRING_OUTPUT_REWIND_H
#define VRING_OUTPUT_REWIND_H

#include "parallel/files/logs.h"

/* What a step has written. */
typedef struct {
  bool has_row, has_snapshot;
} vring_step_output;

/* Collective. Tables and indices keep every whole entry up to `step`, and the logs then go on from there.
 * Later snapshots, and a copy of each file that loses anything, go to logs->aside. */
vring_status vring_output_rewind(vring_logs *logs, int64_t step, vring_step_output *found);

#endif
