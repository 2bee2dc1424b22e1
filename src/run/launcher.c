#include "run/launcher.h"

#include <mpi.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "base/error.h"
#include "base/maths.h"

vring_status vring_start_mpi(int threading) {
  /* HDF5 uses no shared file pointers, for which every rank would make and delete a lock file with each file.
   */
  if (setenv("OMPI_MCA_sharedfp", "^lockedfile,sm", false) != 0) return FAIL("out of memory");
  int provided = 0;
  return MPI_Init_thread(NULL, NULL, threading, &provided) == MPI_SUCCESS ? VRING_OK
                                                                          : FAIL("MPI cannot start");
}

/* The innermost comes first, since mpirun may itself run in a step of Slurm. */
static const struct {
  const char *variable, *name;
} launchers[] = {{"OMPI_COMM_WORLD_SIZE", "Open MPI's mpirun"},
                 {"MV2_COMM_WORLD_SIZE", "MVAPICH's mpirun_rsh"},
                 {"PMI_SIZE", "the mpiexec of MPICH or Intel MPI (Hydra), or srun --mpi=pmi2"},
                 {"SLURM_STEP_NUM_TASKS", "srun without --mpi=pmix"}};

vring_status vring_launcher_check(int ranks) {
  int l = 0;
  while (l < LENGTH(launchers) && !getenv(launchers[l].variable)) l++;
  const char *value = l < LENGTH(launchers) ? getenv(launchers[l].variable) : NULL;
  if (ranks > 1 || !value || strtol(value, NULL, 10) < 2) return VRING_OK;

  char library[MPI_MAX_LIBRARY_VERSION_STRING] = "";
  int length = 0;
  if (MPI_Get_library_version(library, &length) != MPI_SUCCESS) return FAIL("MPI does not tell its version");
  return REFUSE(
      "the launcher, %s, started %s separate copies, since vring was built with %.*s. Use that MPI's own "
      "mpirun, or srun --mpi=pmix. If separate runs are meant, unset %s",
      launchers[l].name, value, (int)strcspn(library, ",\n"), library, launchers[l].variable);
}
