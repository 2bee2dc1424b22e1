#include "velocity/batches.h"

vring_status vring_rows_for_loop(const vring_team *team, const vring_pair_sum *sum, const vring_table *plain,
                                 vring_table *storage, const vring_table **ready) {
  *ready = plain;
  if (vring_kernel_space(sum->kernel->shape.type) != VRING_SPACE_SHEET) return VRING_OK;
  TRY(vring_table_create(team, storage, WIDTH_OF(vring_sheet_point), plain->count));
  vring_sheet_point *points = (vring_sheet_point *)storage->values;
#pragma omp parallel for num_threads(team->threads)
  for (int64_t i = 0; i < plain->count; i++) {
    const double *row = vring_row(plain, i);
    points[i] = vring_sheet_point_from(row[0], row[1], plain->width > 2 ? row[2] : 0);
  }
  *ready = storage;
  return VRING_OK;
}
