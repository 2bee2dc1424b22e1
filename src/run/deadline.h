/* When a run must have stopped: by time.wall_minutes, or by the limit of its Slurm job. */
#ifndef VRING_RUN_DEADLINE_H
#define VRING_RUN_DEADLINE_H

#include <stdbool.h>

typedef struct {
  double at; /* on the clock of MPI_Wtime; infinite if there is no limit */
  const char *reason;
  double longest_step, longest_output, longest_checkpoint; /* seconds, as measured */
} vring_deadline;

/* `wall_minutes` counts from the start of the process; 0 is no limit. Not collective. */
vring_deadline vring_deadline_find(double wall_minutes);

/* Whether one more step, its output and a checkpoint might not fit. */
bool vring_deadline_is_near(const vring_deadline *deadline);

#endif
