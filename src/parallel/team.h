/* The ranks and threads that work on one problem: agreeing on errors, reductions, and a stopwatch.
 *
 * A collective function returns the same status on every rank. Code that can fail on one rank alone
 * passes its status through vring_agree before the next collective call. */
#ifndef VRING_PARALLEL_TEAM_H
#define VRING_PARALLEL_TEAM_H

#include <mpi.h>
#include <stdbool.h>
#include <stdint.h>

#include "base/text.h"

typedef enum {
  VRING_PHASE_OTHER,
  VRING_PHASE_SETUP,
  VRING_PHASE_VELOCITY,
  VRING_PHASE_COMMUNICATION,
  VRING_PHASE_REZONE,
  VRING_PHASE_DIAGNOSTICS,
  VRING_PHASE_OUTPUT,
  VRING_PHASE_COUNT
} vring_phase;

typedef struct {
  MPI_Comm comm; /* a private duplicate, on which errors return */
  int rank, size;
  int threads;     /* in this rank */
  int host_ranks;  /* that share this rank's memory */
  double crowding; /* threads to a core, where that is highest */
  int64_t *counts; /* of each rank, from the latest vring_share_count */
  vring_phase phase;
  double phase_start, seconds[VRING_PHASE_COUNT]; /* each second counts in one phase */
  double pair_seconds;                            /* in the pair loops, whatever the phase */
  double bytes_sent;                              /* by the ring pass and by routes */
} vring_team;

vring_status vring_mpi_status(int code, const char *call);
#define TRY_MPI(call) TRY(vring_mpi_status(call, #call))

/* Collective. Free the team even if this fails. */
vring_status vring_team_create(MPI_Comm comm, vring_team *team);
void vring_team_free(vring_team *team);
/* Leaves `source` with nothing to free. */
static inline void vring_team_move(vring_team *target, vring_team *source) {
  *target = *source;
  *source = (vring_team){.comm = MPI_COMM_NULL};
}

/* Collective. Gives every rank the status and message of the lowest rank that failed. */
vring_status vring_agree(const vring_team *team, vring_status status);
/* Collective. Evaluates `call` on rank 0 alone. */
#define ON_ROOT(team, call) vring_agree(team, (team)->rank == 0 ? (call) : VRING_OK)

/* Collective, in place. */
vring_status vring_sum(const vring_team *team, double *values, int count);
vring_status vring_max(const vring_team *team, double *values, int count);
vring_status vring_any(const vring_team *team, bool *flag);
/* Collective. Fills team->counts. */
vring_status vring_share_count(const vring_team *team, int64_t count);
/* Collective. Gives every rank the text of rank 0. */
vring_status vring_share_text(const vring_team *team, vring_text *text);

/* Equal blocks: rank r owns indices vring_block_first(r) up to vring_block_first(r + 1). */
int64_t vring_block_first(const vring_team *team, int64_t total, int rank);
int vring_block_owner(const vring_team *team, int64_t total, int64_t index);

/* Charges the time until the end of the enclosing scope to `phase`. */
#define TIMED(team, phase)       \
  RELEASED_BY(vring_phase_leave) \
  __attribute__((unused)) vring_phase_visit visit = vring_phase_enter(team, phase)
typedef struct {
  vring_team *team;
  vring_phase outer;
} vring_phase_visit;
vring_phase_visit vring_phase_enter(vring_team *team, vring_phase phase);
void vring_phase_leave(vring_phase_visit *visit);

#endif
