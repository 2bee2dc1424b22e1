#include "parallel/cloud.h"

#include <string.h>

#include "base/maths.h"
#include "parallel/route.h"

enum { WIDEST_RESULT = 12 }; /* a velocity and its gradient */

static vring_status sort_locally(const vring_team *team, vring_cloud *cloud) {
  cloud->keys = NEW(&cloud->memory, vring_curve_key, cloud->rows.count);
  TRY(vring_scratch_status(&cloud->memory));
  return vring_curve_sort(&cloud->frame, team->threads, &cloud->rows, cloud->keys, NULL);
}

static vring_status send_to_owners(vring_team *team, vring_cloud *cloud) {
  EXCHANGE(exchange);
  TRY(vring_exchange_create(team, &exchange));
  for (int64_t i = 0, r = 0; i < cloud->rows.count; i++) {
    while (r + 1 < team->size && cloud->cuts[r + 1] <= cloud->keys[i]) r++;
    exchange.counts[r]++;
  }
  return vring_exchange_send(&exchange, &cloud->rows, &cloud->rows);
}

vring_status vring_cloud_create(vring_team *team, const vring_frame *frame, int whole_level,
                                vring_table *rows, vring_cloud *cloud) {
  vring_cloud_free(cloud);
  cloud->frame = *frame;
  cloud->cuts = NEW(&cloud->memory, vring_curve_key, team->size);
  TRY(vring_table_status(rows));
  vring_table_move(&cloud->rows, rows);
  TRY(sort_locally(team, cloud));
  if (team->size == 1) return VRING_OK;

  TRY(vring_curve_cut(team, cloud->keys, NULL, cloud->rows.count, cloud->cuts));
  const int shift = vring_level_shift(frame->dimension, whole_level);
  for (int r = 0; r < team->size; r++) cloud->cuts[r] = cloud->cuts[r] >> shift << shift;
  TRY(send_to_owners(team, cloud));
  return sort_locally(team, cloud);
}

void vring_cloud_free(vring_cloud *cloud) {
  vring_table_free(&cloud->rows);
  vring_scratch_free(&cloud->memory);
  cloud->keys = cloud->cuts = NULL;
}

vring_range vring_cloud_range(const vring_cloud *cloud, int level, vring_curve_key box) {
  const int shift = vring_level_shift(cloud->frame.dimension, level);
  return (vring_range){.begin = vring_keys_below(cloud->keys, cloud->rows.count, box << shift),
                       .end = vring_keys_below(cloud->keys, cloud->rows.count, (box + 1) << shift)};
}

static vring_status wrapped_copy(int dimension, const double period[3], const vring_table *rows, int width,
                                 vring_table *copy) {
  TRY(vring_table_create_like(copy, width, rows));
  for (int64_t i = 0; i < rows->count; i++) {
    double *row = vring_row(copy, i);
    for (int c = 0; c < rows->width; c++) row[c] = vring_row(rows, i)[c];
    for (int d = 0; d < dimension; d++)
      if (period[d] > 0) row[d] = wrap_into(row[d], period[d]);
  }
  return VRING_OK;
}

vring_status vring_cloud_of_sources(vring_team *team, const vring_frame *frame, const double period[3],
                                    const vring_table *sources, vring_cloud *cloud) {
  TABLE(copy);
  TRY(wrapped_copy(frame->dimension, period, sources, sources->width, &copy));
  return vring_cloud_create(team, frame, VRING_LAST_LEVEL, &copy, cloud);
}

vring_status vring_cloud_of_targets(vring_team *team, const vring_frame *frame, int whole_level,
                                    const double period[3], const vring_table *targets, vring_cloud *cloud) {
  TABLE(copy);
  TRY(wrapped_copy(frame->dimension, period, targets, frame->dimension + 2, &copy));
  for (int64_t i = 0; i < copy.count; i++) {
    vring_row(&copy, i)[frame->dimension] = (double)i;
    vring_row(&copy, i)[frame->dimension + 1] = team->rank;
  }
  return vring_cloud_create(team, frame, whole_level, &copy, cloud);
}

vring_status vring_cloud_add_back(vring_team *team, const vring_cloud *targets, const vring_table *sorted,
                                  vring_table *results) {
  const int width = sorted->width;
  TABLE(leaving);
  leaving.width = width + 2;
  for (int64_t i = 0; i < sorted->count; i++) {
    const double *origin = vring_row(&targets->rows, i) + targets->frame.dimension;
    double row[WIDEST_RESULT + 2];
    memcpy(row, vring_row(sorted, i), (size_t)width * sizeof(double));
    row[width] = origin[0];
    row[width + 1] = origin[1];
    if (origin[1] != team->rank) vring_table_append(&leaving, row);
    for (int c = 0; c < width && origin[1] == team->rank; c++)
      vring_row(results, (int64_t)origin[0])[c] += row[c];
  }

  TRY(vring_table_deliver(team, &leaving));
  for (int64_t i = 0; i < leaving.count; i++)
    for (int c = 0; c < width; c++)
      vring_row(results, (int64_t)vring_row(&leaving, i)[width])[c] += vring_row(&leaving, i)[c];
  return VRING_OK;
}
