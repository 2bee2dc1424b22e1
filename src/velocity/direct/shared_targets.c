#include "base/maths.h"
#include "velocity/direct/direct.h"
#include "velocity/sources/batches.h"

/* For the `count` targets from the global index `first` on. */
static vring_status sum_some(vring_comm *comm, const vring_pair_sum *sum, const vring_table *sources,
                             const vring_table *targets, int64_t first, int64_t count, vring_table *results) {
  const int64_t own_begin = max64(first - targets->first, 0);
  const int64_t own_end = min64(first + count - targets->first, targets->count);
  const int64_t offset = targets->first - first;
  TABLE(shared);
  TRY(vring_table_create(&shared, targets->width, count));
  for (int64_t i = own_begin; i < own_end; i++)
    vring_copy_row(vring_row(&shared, offset + i), vring_row(targets, i), shared.width);
  TRY(vring_sum(comm, shared.values, (int)count * shared.width));

  TABLE(wide);
  TABLE(sums);
  const vring_table *ready = NULL;
  TRY(vring_rows_for_loop(comm, sum, &shared, &wide, &ready));
  TRY(vring_table_create(&sums, sum->result_width, count));
  TRY(vring_sum_all_pairs(comm, sum, sources, ready->values, count, sums.values));
  TRY(vring_sum(comm, sums.values, (int)count * sums.width));

  for (int64_t i = own_begin; i < own_end; i++)
    for (int c = 0; c < sums.width; c++) vring_row(results, i)[c] += vring_row(&sums, offset + i)[c];
  return VRING_OK;
}

vring_status vring_sum_at_shared_targets(vring_comm *comm, const vring_pair_sum *sum,
                                         const vring_table *sources, const vring_table *targets,
                                         vring_table *results) {
  TABLE(wide);
  TRY(vring_rows_for_loop(comm, sum, sources, &wide, &sources));
  for (int64_t first = 0; first < targets->total; first += VRING_SHARED_TARGETS)
    TRY(sum_some(comm, sum, sources, targets, first, min64(VRING_SHARED_TARGETS, targets->total - first),
                 results));
  return VRING_OK;
}
