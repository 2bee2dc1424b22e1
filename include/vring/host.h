/* For a host that is no MPI program of its own, such as the Python module. */
#ifndef VRING_HOST_H
#define VRING_HOST_H

#include "vring/run.h"

#ifdef __cplusplus
extern "C" {
#endif

/* Starts MPI unless it runs. Then keeps PETSc running on each process alone, so that runs start quickly, and
 * may be alive on different communicators at once. Call it once, on all ranks. */
vring_status vring_host_start(void);
/* Stops what that started, once all runs are freed. */
void vring_host_stop(void);

/* These spare the host MPI's own constants. The handle is MPI's for Fortran. */
MPI_Comm vring_host_world(void);
MPI_Comm vring_host_self(void);
MPI_Comm vring_host_comm(int handle);

/* vring_run_step, or with `to_end` vring_run_finish, during which SIGINT stops this run with a checkpoint. A
 * second one goes to the host's own handler. Tells whether this process got the signal. */
vring_status vring_host_advance(vring_run *run, bool to_end, bool *interrupted);

#ifdef __cplusplus
}
#endif
#endif
