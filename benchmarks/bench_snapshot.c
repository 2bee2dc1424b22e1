/* Times a snapshot of filaments beside a plain MPI-IO write of as many bytes, and prints a line of JSON.
 *
 *   bench_snapshot DIRECTORY REPEATS CASE.toml [KEY=VALUE]...
 *
 * Both wait for the disk, and the least time of each counts. The nodes are at rest, since no sum is timed. */
#include <stdlib.h>
#include <sys/stat.h>

#include "elements/start.h"
#include "output/snapshot.h"
#include "run/create.h"
#include "run/run.h"

static vring_status time_snapshot(vring_flow *flow, double *seconds) {
  TRY_MPI(MPI_Barrier(flow->comm->mpi));
  const double start = MPI_Wtime();
  TRY(vring_snapshot_write(flow));
  *seconds = fmin(*seconds, MPI_Wtime() - start);
  return VRING_OK;
}

static vring_status time_plain_write(vring_comm *comm, const char *path, int64_t bytes, double *seconds) {
  TABLE(numbers);
  TRY(vring_table_create_blocks(comm, &numbers, 1, bytes / (int64_t)sizeof(double)));
  for (int64_t i = 0; i < numbers.count; i++) numbers.values[i] = (double)i;
  MPI_File file = MPI_FILE_NULL;
  TRY_MPI(MPI_Barrier(comm->mpi));
  const double start = MPI_Wtime();
  TRY_MPI(MPI_File_open(comm->mpi, path, MPI_MODE_CREATE | MPI_MODE_WRONLY, MPI_INFO_NULL, &file));
  TRY_MPI(MPI_File_write_at_all(file, numbers.first * (MPI_Offset)sizeof(double), numbers.values,
                                (int)numbers.count, MPI_DOUBLE, MPI_STATUS_IGNORE));
  TRY_MPI(MPI_File_sync(file));
  TRY_MPI(MPI_File_close(&file));
  *seconds = fmin(*seconds, MPI_Wtime() - start);
  return VRING_OK;
}

static vring_status remove_file(const char *path) {
  return remove(path) == 0 ? VRING_OK : vring_file_error("remove", path);
}

static vring_status measure(vring_run *run, const char *directory, long repeats) {
  vring_flow *flow = &run->flow;
  vring_comm *comm = &run->comm;
  TRY(vring_flow_start(flow, &run->settings));
  TRY(vring_table_create_like(&flow->rate[VRING_ELEMENTS], 3, &flow->rows[VRING_ELEMENTS]));
  flow->rate_is_current = true;
  flow->logs.directory = directory;

  const vring_path snapshot = vring_path_of("%s/snapshot_000000.h5", directory);
  const vring_path plain = vring_path_of("%s/plain", directory);
  double seconds[2] = {INFINITY, INFINITY};
  struct stat written = {0};
  for (long r = 0; r < repeats; r++) {
    TRY(time_snapshot(flow, &seconds[0]));
    TRY(vring_agree(comm,
                    stat(snapshot.text, &written) == 0 ? VRING_OK : vring_file_error("read", snapshot.text)));
    TRY(ON_ROOT(comm, remove_file(snapshot.text)));
    TRY(time_plain_write(comm, plain.text, written.st_size, &seconds[1]));
    TRY(ON_ROOT(comm, remove_file(plain.text)));
  }
  if (comm->rank == 0 && repeats > 0)
    printf("{\"count\": %lld, \"bytes\": %lld, \"seconds\": %g, \"plain_seconds\": %g}\n",
           (long long)flow->rows[VRING_ELEMENTS].total, (long long)written.st_size, seconds[0], seconds[1]);
  return VRING_OK;
}

int main(int argc, char **argv) {
  if (argc < 4 || MPI_Init(NULL, NULL) != MPI_SUCCESS) return VRING_BAD_INPUT;
  vring_keep_freed_memory();
  vring_case *input = NULL;
  vring_run *run = NULL;
  vring_status status = vring_case_read(MPI_COMM_WORLD, argv[3], &input);
  for (int i = 4; i < argc && status == VRING_OK; i++) status = vring_case_set(input, argv[i]);
  if (status == VRING_OK)
    status = vring_run_prepare(MPI_COMM_WORLD, input, &(vring_run_options){0}, VRING_TO_RUN, &run);
  if (status == VRING_OK) status = vring_settle(&run->comm, measure(run, argv[1], strtol(argv[2], NULL, 10)));
  if (status != VRING_OK) fprintf(stderr, "bench_snapshot: %s\n", vring_error_message());
  vring_run_free(run);
  vring_case_free(input);
  MPI_Finalize();
  return (int)status;
}
