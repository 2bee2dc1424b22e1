/* Whole sums with the GPU, and on the same ranks and threads without it. It needs neither PETSc nor HDF5.
 *
 *   mpirun -n 16 bench_gpu_sums [COUNT [PREFIX]]
 *
 * It runs the cases whose names start with PREFIX. A time is the median of some sums, each with a new tree.
 * The error is the GPU's, against the processor's direct sum at a sample of the targets, or its mesh at 1e-9.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "kernels/gpu/gpu.h"
#include "parallel/comm_setup.h"
#include "shapes.h"
#include "velocity/field.h"

enum { SAMPLE = 1000, REPEATS = 5, TARGET_COUNT = 1000000 };

typedef struct {
  const char *name, *shape;
  vring_kernel_type type;
  vring_quantity quantity;
  vring_method method; /* the mesh is for a periodic box */
  double tolerance;
  double share;  /* of the count */
  double target; /* the speed-up over 16 cores on an H100 at TARGET_COUNT; 0 for none */
} sum_case;

static const sum_case cases[] = {
    {"multipole, ball", "cube", VRING_KERNEL_BALL, VRING_VELOCITY, VRING_METHOD_FMM, 1e-4, 1, 2},
    {"multipole, ball", "rings", VRING_KERNEL_BALL, VRING_VELOCITY, VRING_METHOD_FMM, 1e-4, 1, 2},
    {"multipole, finer", "cube", VRING_KERNEL_BALL, VRING_VELOCITY, VRING_METHOD_FMM, 1e-6, 1, 0},
    {"multipole, in double", "cube", VRING_KERNEL_BALL, VRING_VELOCITY, VRING_METHOD_FMM, 1e-7, 1, 0},
    {"multipole, gaussian gradient", "lattice", VRING_KERNEL_GAUSSIAN_3D, VRING_GRADIENT, VRING_METHOD_FMM,
     1e-4, 1, 0},
    {"periodic, ball", "cube", VRING_KERNEL_BALL, VRING_VELOCITY, VRING_METHOD_MESH, 1e-4, 1, 0},
    {"periodic, in double", "cube", VRING_KERNEL_BALL, VRING_VELOCITY, VRING_METHOD_MESH, 1e-6, 1, 0},
    {"ring pass, ball", "rings", VRING_KERNEL_BALL, VRING_VELOCITY, VRING_METHOD_DIRECT, 1e-6, 0.064, 0},
};

/* The first two sums make the operators and balance the ranks. */
static vring_status time_sums(vring_field *field, vring_quantity quantity, const vring_table *sources,
                              const vring_table *targets, vring_table *results, double *median) {
  double seconds[2 + REPEATS];
  for (int r = 0; r < LENGTH(seconds); r++) {
    TRY_MPI(MPI_Barrier(field->comm->mpi));
    const double start = MPI_Wtime();
    TRY(vring_field_evaluate(field, quantity, sources, targets, results));
    seconds[r] = MPI_Wtime() - start;
  }
  TRY(vring_max(field->comm, seconds, LENGTH(seconds)));
  qsort(seconds + 2, REPEATS, sizeof *seconds, by_first_real);
  *median = seconds[2 + REPEATS / 2];
  return VRING_OK;
}

static vring_status measure(vring_comm *comm, const sum_case *one, int64_t count, bool *is_met) {
  vring_field_settings settings = {.kernel = {.type = one->type, .delta = 0.005, .order = 2},
                                   .method = one->method,
                                   .tolerance = one->tolerance};
  for (int d = 0; d < 3 && one->method == VRING_METHOD_MESH; d++) settings.domain.axis[d].period = 1;
  TABLE(sources);
  TABLE(targets);
  TABLE(results);
  TRY(make_shape(comm, one->shape, VRING_SPACE_3D, count, &sources));
  TRY(vring_table_extract(&sources, vring_position_column(3), &targets));

  double seconds[2] = {0}, pairs = 0, error = 0;
  for (int device = VRING_DEVICE_CPU; device <= VRING_DEVICE_GPU; device++) {
    FIELD(field);
    settings.device = device;
    TRY(vring_agree(comm, vring_field_create(comm, &settings, &field)));
    comm->pair_seconds = 0;
    TRY(time_sums(&field, one->quantity, &sources, &targets, &results, &seconds[device]));
    if (field.gpu) pairs = vring_gpu_pairs(field.gpu) / (2 + REPEATS);
  }
  double waited = comm->pair_seconds / (2 + REPEATS) / comm->size;
  TRY(vring_sum(comm, &pairs, 1));
  TRY(vring_sum(comm, &waited, 1));

  FIELD(reference);
  settings.device = VRING_DEVICE_CPU;
  settings.tolerance = 1e-9;
  TRY(vring_field_create(comm, &settings, &reference));
  TRY(vring_field_sample_error(&reference, one->quantity, &sources, &targets, &results, SAMPLE, &error));
  const double speedup = seconds[0] / seconds[1];
  const double target = count == TARGET_COUNT ? one->target : 0;
  const bool is_right = error <= one->tolerance;
  *is_met &= is_right && speedup >= target;
  if (comm->rank == 0)
    printf("| %s | %s | %lld | %.0e | %.1f | %.1f | %.2f | %.1f | %.0f | %.1e | %s |\n", one->name,
           one->shape, (long long)count, one->tolerance, 1e3 * seconds[0], 1e3 * seconds[1], speedup,
           1e3 * waited, pairs / (double)count, error,
           !is_right          ? "WRONG"
           : speedup < target ? "MISSED"
           : target > 0       ? "met"
                              : "");
  return VRING_OK;
}

static vring_status measure_all(vring_comm *comm, double count, const char *prefix, bool *is_met) {
  if (!(count >= 1e3 && count <= 1e9)) return REFUSE("COUNT must be from 1e3 to 1e9");
  if (comm->rank == 0)
    printf(
        "%d ranks of %d threads\n| sum | shape | nodes | tolerance | ms without | ms with | speed-up | ms of "
        "waiting | pairs a node | error | target |\n",
        comm->size, comm->threads);
  for (int i = 0; i < LENGTH(cases); i++)
    if (strncmp(cases[i].name, prefix, strlen(prefix)) == 0)
      TRY(measure(comm, &cases[i], (int64_t)(cases[i].share * count), is_met));
  return VRING_OK;
}

int main(int argc, char **argv) {
  int threading = 0;
  if (MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &threading) != MPI_SUCCESS) return VRING_FAILED;
  vring_keep_freed_memory(); /* as the program does */
  vring_comm comm;
  bool is_met = true;
  vring_status status = vring_comm_create(MPI_COMM_WORLD, &comm);
  if (status == VRING_OK)
    status = vring_settle(&comm, measure_all(&comm, argc > 1 ? strtod(argv[1], NULL) : TARGET_COUNT,
                                             argc > 2 ? argv[2] : "", &is_met));
  if (status != VRING_OK && comm.rank == 0) fprintf(stderr, "bench_gpu_sums: %s\n", vring_error_message());
  vring_comm_free(&comm);
  MPI_Finalize();
  return status != VRING_OK || !is_met;
}
