/* The ranks and threads that work on one problem, and a stopwatch for their phases. */
#ifndef VRING_PARALLEL_COMM_H
#define VRING_PARALLEL_COMM_H

#include <mpi.h>
#include <stdbool.h>
#include <stdint.h>

#include "base/scratch.h"

typedef enum {
  VRING_PHASE_OTHER,
  VRING_PHASE_SETUP,
  VRING_PHASE_VELOCITY,
  VRING_PHASE_COMMUNICATION,
  VRING_PHASE_REZONE,
  VRING_PHASE_DIAGNOSTICS,
  VRING_PHASE_OUTPUT,
  VRING_PHASE_GUARD, /* and the choice of step */
  VRING_PHASE_COUNT
} vring_phase;
extern const char *const vring_phase_names[VRING_PHASE_COUNT];

typedef struct {
  MPI_Datatype type;
  MPI_Op operation;
} vring_reduction;

typedef struct {
  MPI_Comm mpi; /* a private duplicate, on which errors return */
  int rank, size;
  int threads;     /* in this rank */
  int host_rank;   /* among those of its host */
  int host_ranks;  /* that share this rank's memory */
  double crowding; /* threads to a core, where that is highest */

  /* For collective.h. */
  vring_reduction short_reduction, scatter;
  bool is_within_step;
  bool failure_is_shared; /* all ranks know of the error that is being passed up */
  vring_status deferred;  /* a failure of this rank that the others have yet to learn of */
  char deferred_message[VRING_MESSAGE_SIZE];
  vring_scratch memory;
  int64_t *counts; /* of each rank, from the latest vring_allgather_count */

  vring_phase phase;
  double phase_start, seconds[VRING_PHASE_COUNT];    /* each second counts in one phase */
  void (*log_phase)(vring_phase phase, bool begins); /* if set, is told as each TIMED scope begins and ends */
  double pair_seconds;                               /* in the pair loops, whatever the phase */
  double bytes_sent;                                 /* in point-to-point messages from this rank */
} vring_comm;

/* Equal blocks: rank r owns indices vring_block_first(r) up to vring_block_first(r + 1). */
int64_t vring_block_first(const vring_comm *comm, int64_t total, int rank);
int vring_block_owner(const vring_comm *comm, int64_t total, int64_t index);
/* The same for blocks of any sizes, where rank r's starts at first[r]. */
int vring_holder_of(const vring_comm *comm, const int64_t *first, int64_t index);

/* Charges the time until the end of the enclosing scope to `phase`. */
#define TIMED(comm, phase)       \
  RELEASED_BY(vring_phase_leave) \
  __attribute__((unused)) vring_phase_visit visit = vring_phase_enter(comm, phase)
typedef struct {
  vring_comm *comm;
  vring_phase outer;
} vring_phase_visit;
vring_phase_visit vring_phase_enter(vring_comm *comm, vring_phase phase);
void vring_phase_leave(vring_phase_visit *visit);
/* Switches to another phase, outside any TIMED scope. */
void vring_phase_switch(vring_comm *comm, vring_phase phase);
/* Charges the time up to now to the present phase. */
void vring_phase_update(vring_comm *comm);

#endif
