#include "run/deadline.h"

#include <math.h>
#include <mpi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static double loaded_at;

static double monotonic_seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Before MPI_Init, which takes long on many ranks. */
__attribute__((constructor)) static void note_start(void) { loaded_at = monotonic_seconds(); }

/* squeue writes [days-][hours:]minutes:seconds, or a word such as UNLIMITED. */
static double parse_duration(const char *text) {
  double seconds = 0;
  double days = 0;
  for (char *end = NULL;; text = end + 1) {
    const long part = strtol(text, &end, 10);
    if (end == text) return INFINITY;
    if (*end == '-')
      days = (double)part;
    else
      seconds = 60 * seconds + (double)part;
    if (*end != '-' && *end != ':') return 86400 * days + seconds;
  }
}

/* Slurm exports the job's end from version 23.02. Earlier versions have to be asked. */
static double slurm_seconds_left(void) {
  const char *end = getenv("SLURM_JOB_END_TIME");
  const char *job = getenv("SLURM_JOB_ID");
  if (end && strtod(end, NULL) > 0) return strtod(end, NULL) - (double)time(NULL) - 1;
  if (!job || strtoul(job, NULL, 10) == 0) return INFINITY;
  char command[96];
  char answer[64] = "";
  snprintf(command, sizeof command, "timeout 20 squeue -h -j %lu -o %%L 2>/dev/null", strtoul(job, NULL, 10));
  FILE *squeue = popen(command, "r");  // NOLINT(cert-env33-c): fixed words and a number
  if (!squeue) return INFINITY;
  const bool answered = fgets(answer, sizeof answer, squeue) != NULL;
  pclose(squeue);
  return answered ? parse_duration(answer) - 1 : INFINITY;
}

vring_deadline vring_deadline_find(double wall_minutes) {
  const double closing = 2; /* seconds for the job step and its script to end */
  const double slurm = slurm_seconds_left() - closing;
  const double own = wall_minutes > 0 ? 60 * wall_minutes - (monotonic_seconds() - loaded_at) : INFINITY;
  return (vring_deadline){.at = MPI_Wtime() + fmin(own, slurm),
                          .reason = own <= slurm ? "time.wall_minutes" : "Slurm's time limit"};
}

bool vring_deadline_is_near(const vring_deadline *deadline) {
  const double allowance = 2;
  const double start_and_end = 0.25; /* for steps that grow, and for the launcher */
  return MPI_Wtime() +
             allowance * (deadline->longest_step + deadline->longest_output + deadline->longest_checkpoint) +
             start_and_end >
         deadline->at;
}
