#include "parallel/comm_setup.h"

#include <sched.h>
#include <stdlib.h>
#include <string.h>

#include "base/maths.h"

enum { MOST_THREADS = 1024 };

#define NO_REDUCTION \
  { .type = MPI_DATATYPE_NULL, .operation = MPI_OP_NULL }
#define NO_COMM ((vring_comm){.mpi = MPI_COMM_NULL, .short_reduction = NO_REDUCTION, .scatter = NO_REDUCTION})

/* One thread unless asked: OpenMP's own default, every core in every rank, oversubscribes. */
static vring_status choose_threads(int *threads) {
  static const char *const variables[] = {"OMP_NUM_THREADS", "SLURM_CPUS_PER_TASK"};
  *threads = 1;
  for (int i = 0; i < LENGTH(variables); i++) {
    const char *value = getenv(variables[i]);
    if (!value || !*value) continue;
    char *end = NULL;
    const long count = strtol(value, &end, 10);
    if (count < 1 || count > MOST_THREADS || !strchr(", ", *end))
      return REFUSE("%s is \"%s\"; it must be a whole number from 1 to %d", variables[i], value,
                    MOST_THREADS);
    *threads = (int)count;
    break;
  }
  return VRING_OK;
}

static vring_status survey_host(vring_comm *comm) {
  MPI_Comm host = MPI_COMM_NULL;
  cpu_set_t cores;
  if (sched_getaffinity(0, sizeof cores, &cores) != 0) memset(&cores, 0xff, sizeof cores);
  const double own_crowding = (double)comm->threads / CPU_COUNT(&cores);
  TRY_MPI(MPI_Comm_split_type(comm->mpi, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &host));
  TRY_MPI(MPI_Comm_rank(host, &comm->host_rank));
  TRY_MPI(MPI_Comm_size(host, &comm->host_ranks));
  TRY_MPI(MPI_Allreduce(MPI_IN_PLACE, &cores, sizeof cores, MPI_BYTE, MPI_BOR, host));
  TRY_MPI(MPI_Comm_free(&host));
  comm->crowding = fmax(own_crowding, (double)comm->host_ranks * comm->threads / CPU_COUNT(&cores));
  return vring_max(comm, &comm->crowding, 1);
}

static vring_status equip(vring_comm *comm) {
  comm->counts = NEW(&comm->memory, int64_t, comm->size);
  TRY(vring_scratch_status(&comm->memory));
  return choose_threads(&comm->threads);
}

vring_status vring_comm_create(MPI_Comm mpi_comm, vring_comm *comm) {
  *comm = NO_COMM;
  int started = 0;
  TRY_MPI(MPI_Initialized(&started));
  if (!started) return FAIL("call MPI_Init before vring");
  if (mpi_comm == MPI_COMM_NULL) return REFUSE("`comm` is MPI_COMM_NULL");

  comm->phase_start = MPI_Wtime();
  TRY_MPI(MPI_Comm_dup(mpi_comm, &comm->mpi));
  TRY_MPI(MPI_Comm_set_errhandler(comm->mpi, MPI_ERRORS_RETURN));
  TRY_MPI(MPI_Comm_rank(comm->mpi, &comm->rank));
  TRY_MPI(MPI_Comm_size(comm->mpi, &comm->size));
  TRY(vring_reductions_prepare(comm));

  TRY(vring_agree(comm, equip(comm)));
  return survey_host(comm);
}

static void free_reduction(vring_reduction *reduction) {
  if (reduction->type != MPI_DATATYPE_NULL) MPI_Type_free(&reduction->type);
  if (reduction->operation != MPI_OP_NULL) MPI_Op_free(&reduction->operation);
}

void vring_comm_free(vring_comm *comm) {
  free_reduction(&comm->short_reduction);
  free_reduction(&comm->scatter);
  if (comm->mpi != MPI_COMM_NULL) MPI_Comm_free(&comm->mpi);
  vring_scratch_free(&comm->memory);
  *comm = NO_COMM;
}

void vring_comm_move(vring_comm *target, vring_comm *source) {
  *target = *source;
  *source = NO_COMM;
}
