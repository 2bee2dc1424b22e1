#include "velocity/direct/direct.h"

#include "base/maths.h"
#include "velocity/batches.h"

/* A block of fewer is summed in less time than polling would save. */
enum { FEW_SOURCES = 128 };

/* Sums one block while `transfers` are under way. MPI moves a large message only when it is polled. */
static vring_status sum_block(vring_team *team, const vring_pair_sum *sum, const vring_table *block,
                              const vring_table *targets, vring_table *results, MPI_Request transfers[2]) {
  int arrived = team->size == 1 || block->count < FEW_SOURCES;
  for (int64_t i = 0, end = 0; i < targets->count; i = end) {
    end = arrived ? targets->count : min64(i + (int64_t)team->threads * VRING_TARGET_BATCH, targets->count);
    vring_sum_all_pairs(team, sum, block, vring_row(targets, i), end - i, vring_row(results, i));
    if (!arrived) TRY_MPI(MPI_Testall(2, transfers, &arrived, MPI_STATUSES_IGNORE));
  }

  TIMED(team, VRING_PHASE_COMMUNICATION);
  TRY_MPI(MPI_Waitall(2, transfers, MPI_STATUSES_IGNORE));
  return VRING_OK;
}

vring_status vring_ring_pass(vring_team *team, const vring_pair_sum *sum, const vring_table *sources,
                             const vring_table *targets, vring_table *results) {
  TABLE(wide_sources);
  TABLE(wide_targets);
  TRY(vring_rows_for_loop(team, sum, sources, &wide_sources, &sources));
  TRY(vring_rows_for_loop(team, sum, targets, &wide_targets, &targets));

  const int size = team->size;
  const int width = sum->source_width;
  const int64_t *counts = team->counts;
  int64_t largest = 0;
  TRY(vring_share_count(team, sources->count));
  for (int r = 0; r < size; r++) largest = max64(largest, counts[r]);
  if (largest * width > INT32_MAX)
    return FAIL("a rank holds too many sources for one message; use more ranks");

  SCRATCH(scratch);
  double *buffer[2] = {NEW(&scratch, double, size > 1 ? largest * width : 0),
                       NEW(&scratch, double, size > 2 ? largest * width : 0)};
  TRY(vring_agree(team, vring_scratch_status(&scratch)));

  vring_table block = *sources;
  for (int turn = 0; turn < size; turn++) {
    const int owner = (team->rank + turn) % size;
    MPI_Request transfers[2] = {MPI_REQUEST_NULL, MPI_REQUEST_NULL};
    if (turn + 1 < size) {
      TRY_MPI(MPI_Irecv(buffer[turn % 2], (int)counts[(owner + 1) % size] * width, MPI_DOUBLE,
                        (team->rank + 1) % size, 0, team->comm, &transfers[0]));
      TRY_MPI(MPI_Isend(block.values, (int)counts[owner] * width, MPI_DOUBLE, (team->rank + size - 1) % size,
                        0, team->comm, &transfers[1]));
      team->bytes_sent += (double)counts[owner] * width * sizeof(double);
    }

    block.count = counts[owner];
    TRY(sum_block(team, sum, &block, targets, results, transfers));
    block.values = buffer[turn % 2];
  }
  return VRING_OK;
}
