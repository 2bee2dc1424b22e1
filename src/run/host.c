#include "vring/host.h"

#include <signal.h>

#include "run/petsc.h"
#include "run/run.h"

static bool has_started_mpi, holds_petsc;

vring_status vring_host_start(void) {
  int is_running = 0;
  int has_ended = 0;
  int threading = 0;
  if (holds_petsc) return VRING_OK;
  TRY_MPI(MPI_Finalized(&has_ended));
  if (has_ended) return FAIL("MPI has been finalised, and cannot start again in this process");
  TRY_MPI(MPI_Initialized(&is_running));
  if (!is_running) TRY_MPI(MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &threading));
  has_started_mpi |= !is_running;

  TRY(vring_petsc_acquire(MPI_COMM_SELF, 0, NULL));
  holds_petsc = true;
  return VRING_OK;
}

void vring_host_stop(void) {
  int has_ended = 0;
  if (MPI_Finalized(&has_ended) != MPI_SUCCESS || has_ended) return;
  if (holds_petsc) vring_petsc_release();
  if (has_started_mpi) MPI_Finalize();
  holds_petsc = has_started_mpi = false;
}

MPI_Comm vring_host_world(void) { return MPI_COMM_WORLD; }
MPI_Comm vring_host_self(void) { return MPI_COMM_SELF; }
MPI_Comm vring_host_comm(int handle) { return MPI_Comm_f2c(handle); }

static vring_run *volatile interruptible;
static volatile sig_atomic_t interrupts;
static struct sigaction hosts_own;

static void on_interrupt(int number) {
  interrupts++;
  interruptible->is_asked_to_stop = 1;
  sigaction(number, &hosts_own, NULL);
}

vring_status vring_host_advance(vring_run *run, bool to_end, bool *interrupted) {
  *interrupted = false;
  /* A run within another's callback leaves the signal to the outer one. */
  const bool catches =
      !interruptible && sigaction(SIGINT, NULL, &hosts_own) == 0 && hosts_own.sa_handler != SIG_IGN;
  if (catches) {
    interruptible = run;
    interrupts = 0;
    sigaction(SIGINT, &(struct sigaction){.sa_handler = on_interrupt, .sa_flags = SA_RESTART}, NULL);
  }
  const vring_status status = to_end ? vring_run_finish(run) : vring_run_step(run);
  if (catches) {
    sigaction(SIGINT, &hosts_own, NULL);
    interruptible = NULL;
    *interrupted = interrupts > 0;
  }
  return status;
}
