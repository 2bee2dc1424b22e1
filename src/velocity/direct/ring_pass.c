#include "velocity/direct/ring_pass.h"

#include <omp.h>

#include "base/maths.h"
#include "parallel/scratch.h"
#include "velocity/batches.h"

/* Sources in one call of the pair loop: they fit the level-2 cache, and bound the time between polls. */
enum { SOURCE_BATCH = 4096 };
/* A block of fewer is summed in less time than polling would save. */
enum { FEW_SOURCES = 128 };

/* Sums one block while `transfers` are under way. MPI moves a large message only when it is polled. */
static vring_status sum_block(vring_team *team, const vring_pair_sum *sum, const double *block, int64_t count,
                              const vring_table *targets, vring_table *results, MPI_Request transfers[2]) {
  const double start = MPI_Wtime();
  int arrived = 0;
  int code = MPI_SUCCESS;
  for (int64_t j = 0; j < count; j += SOURCE_BATCH) {
#pragma omp parallel for schedule(dynamic) num_threads(team->threads)
    for (int64_t i = 0; i < targets->count; i += VRING_TARGET_BATCH) {
      sum->loop(sum->kernel, block + j * sum->source_width, min64(SOURCE_BATCH, count - j),
                vring_row(targets, i), min64(VRING_TARGET_BATCH, targets->count - i), vring_row(results, i));
      if (omp_get_thread_num() == 0 && !arrived && code == MPI_SUCCESS && count >= FEW_SOURCES)
        code = MPI_Testall(2, transfers, &arrived, MPI_STATUSES_IGNORE);
    }
  }
  team->pair_seconds += MPI_Wtime() - start;
  TRY(vring_mpi_status(code, "MPI_Testall"));
  TIMED(team, VRING_PHASE_COMMUNICATION);
  TRY_MPI(MPI_Waitall(2, transfers, MPI_STATUSES_IGNORE));
  return VRING_OK;
}

static vring_status share_counts(vring_team *team, int64_t count, int64_t *largest) {
  TIMED(team, VRING_PHASE_COMMUNICATION);
  TRY(vring_share_count(team, count));
  for (int r = 0; r < team->size; r++) *largest = max64(*largest, team->counts[r]);
  return VRING_OK;
}

vring_status vring_ring_pass(vring_team *team, const vring_pair_sum *sum, const vring_table *sources,
                             const vring_table *targets, vring_table *results) {
  TABLE(wide_sources);
  TABLE(wide_targets);
  TRY(vring_rows_for_loop(team, sum, sources, &wide_sources, &sources));
  TRY(vring_rows_for_loop(team, sum, targets, &wide_targets, &targets));
  SCRATCH(scratch);
  const int size = team->size;
  const int width = sum->source_width;
  const int64_t *counts = team->counts;
  int64_t largest = 0;
  TRY(share_counts(team, sources->count, &largest));
  if (largest * width > INT32_MAX)
    return FAIL("a rank holds too many sources for one message; use more ranks");
  double *buffer[2] = {NEW(&scratch, double, size > 1 ? largest * width : 0),
                       NEW(&scratch, double, size > 2 ? largest * width : 0)};
  TRY(vring_scratch_agree(team, &scratch));

  const double *block = sources->values;
  for (int turn = 0; turn < size; turn++) {
    const int owner = (team->rank + turn) % size;
    MPI_Request transfers[2] = {MPI_REQUEST_NULL, MPI_REQUEST_NULL};
    if (turn + 1 < size) {
      TRY_MPI(MPI_Irecv(buffer[turn % 2], (int)counts[(owner + 1) % size] * width, MPI_DOUBLE,
                        (team->rank + 1) % size, 0, team->comm, &transfers[0]));
      TRY_MPI(MPI_Isend(block, (int)counts[owner] * width, MPI_DOUBLE, (team->rank + size - 1) % size, 0,
                        team->comm, &transfers[1]));
      team->bytes_sent += (double)counts[owner] * width * sizeof(double);
    }
    TRY(sum_block(team, sum, block, counts[owner], targets, results, transfers));
    block = buffer[turn % 2];
  }
  return VRING_OK;
}
