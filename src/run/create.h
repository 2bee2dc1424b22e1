/* Making a run, in stages. */
#ifndef VRING_RUN_CREATE_H
#define VRING_RUN_CREATE_H

#include "run/run.h"

typedef enum { VRING_TO_RUN, VRING_TO_TAKE_ELEMENTS, VRING_TO_JUDGE_ELSEWHERE } vring_purpose;

/* Collective. Checks the case and makes all but the rows. Free the run even if this fails. */
vring_status vring_run_prepare(MPI_Comm mpi_comm, const vring_case *input, const vring_run_options *options,
                               vring_purpose purpose, vring_run **result);

/* Collective. Makes the rows of step 0, and checks them. */
vring_status vring_run_start(vring_run *run);

/* Collective. Starts a run that was waiting, and now has some. */
vring_status vring_run_end_waiting(vring_run *run);

vring_status vring_run_refuse_waiting(const vring_run *run);

#endif
