/* Starting MPI, under whatever launched the process. */
#ifndef VRING_RUN_LAUNCHER_H
#define VRING_RUN_LAUNCHER_H

#include "vring/status.h"

vring_status vring_start_mpi(int threading);

/* The launcher of another MPI starts copies that each take themselves for the only rank. Refuses to be such a
 * copy, given the ranks that MPI knows of. */
vring_status vring_launcher_check(int ranks);

#endif
