/* Ending the job from ranks that the others cannot wait for. */
#ifndef VRING_PARALLEL_ABORT_H
#define VRING_PARALLEL_ABORT_H

#include <mpi.h>

#include "vring/status.h"

/* Prints vring_error_message() to the standard error stream. */
void vring_print_error(void);

/* Not collective. Of the ranks that call it at about the same time, the lowest prints its error. */
void vring_abort(MPI_Comm comm, vring_status status);

#endif
