#include "parallel/cloud.h"

#include <string.h>

#include "base/maths.h"
#include "parallel/route.h"

typedef struct {
  vring_curve_key key;
  int64_t row;
} keyed;

/* A stable radix sort from the highest byte in which the keys differ, with insertion for short runs. */
static void sort_keyed(keyed *items, keyed *spare, int64_t count) {
  enum { SHORT_RUN = 48, BUCKETS = 256 };
  if (count <= SHORT_RUN) {
    for (int64_t i = 1; i < count; i++) {
      const keyed item = items[i];
      int64_t j = i;
      for (; j > 0 && items[j - 1].key > item.key; j--) items[j] = items[j - 1];
      items[j] = item;
    }
    return;
  }
  vring_curve_key differing = 0;
  for (int64_t i = 1; i < count; i++) differing |= items[i].key ^ items[0].key;
  if (differing == 0) return;
  int shift = 0;
  while (differing >> shift >= BUCKETS) shift++;
  int64_t end[BUCKETS + 1] = {0};
  for (int64_t i = 0; i < count; i++) end[(uint8_t)(items[i].key >> shift) + 1]++;
  for (int b = 0; b < BUCKETS; b++) end[b + 1] += end[b];
  for (int64_t i = 0; i < count; i++) spare[end[(uint8_t)(items[i].key >> shift)]++] = items[i];
  memcpy(items, spare, (size_t)count * sizeof *items);
  for (int64_t b = 0, begin = 0; b < BUCKETS; begin = end[b++])
    sort_keyed(items + begin, spare, end[b] - begin);
}

/* Sorts this rank's rows, and makes their keys. Keeps the cuts. */
static vring_status sort_locally(const vring_team *team, vring_cloud *cloud) {
  const vring_table *rows = &cloud->rows;
  SCRATCH(memory);
  SCRATCH(scratch);
  TABLE(sorted);
  vring_curve_key *keys = NEW(&memory, vring_curve_key, rows->count);
  vring_curve_key *cuts = NEW(&memory, vring_curve_key, team->size);
  keyed *items = NEW(&scratch, keyed, 2 * rows->count);
  memory.missed += scratch.missed;
  TRY(vring_scratch_agree(team, &memory));
  TRY(vring_table_create(team, &sorted, rows->width, rows->count));
#pragma omp parallel for num_threads(team->threads)
  for (int64_t i = 0; i < rows->count; i++)
    items[i] = (keyed){vring_key_of_point(&cloud->frame, vring_row(rows, i)), i};
  sort_keyed(items, items + rows->count, rows->count);
#pragma omp parallel for num_threads(team->threads)
  for (int64_t i = 0; i < rows->count; i++) {
    keys[i] = items[i].key;
    memcpy(vring_row(&sorted, i), vring_row(rows, items[i].row), (size_t)rows->width * sizeof(double));
  }
  if (cloud->cuts) memcpy(cuts, cloud->cuts, (size_t)team->size * sizeof *cuts);
  vring_cloud_free(cloud);
  vring_table_move(&cloud->rows, &sorted);
  cloud->keys = keys;
  cloud->cuts = cuts;
  cloud->memory = memory;
  memory = (vring_scratch){0};
  return VRING_OK;
}

vring_status vring_cloud_recut(vring_team *team, const double *running, vring_cloud *cloud) {
  if (team->size == 1) return VRING_OK;
  const int64_t count = cloud->rows.count;
  TRY(vring_curve_cut(team, cloud->keys, running, count, cloud->cuts));
  SCRATCH(scratch);
  ROUTE(route);
  int *owners = NEW(&scratch, int, count);
  TRY(vring_scratch_agree(team, &scratch));
  for (int64_t i = 0; i < count; i++) owners[i] = vring_curve_owner(team, cloud->cuts, cloud->keys[i]);
  TRY(vring_route_create(team, owners, count, &route));
  TRY(vring_route_send(team, &route, &cloud->rows, &cloud->rows));
  return sort_locally(team, cloud);
}

vring_status vring_cloud_create(vring_team *team, const vring_frame *frame, vring_table *rows,
                                vring_cloud *cloud) {
  vring_cloud_free(cloud);
  cloud->frame = *frame;
  vring_table_move(&cloud->rows, rows);
  TRY(sort_locally(team, cloud));
  return vring_cloud_recut(team, NULL, cloud);
}

vring_status vring_cloud_merge(const vring_team *team, vring_cloud *cloud) {
  vring_table *rows = &cloud->rows;
  const int dimension = cloud->frame.dimension;
  int64_t kept = 0;
  for (int64_t i = 0; i < rows->count; i++) {
    const double *row = vring_row(rows, i);
    bool repeat = kept > 0;
    for (int d = 0; d < dimension && repeat; d++) repeat = row[d] == vring_row(rows, kept - 1)[d];
    kept += !repeat;
    double *merged = vring_row(rows, kept - 1);
    cloud->keys[kept - 1] = cloud->keys[i];
    for (int c = 0; c < rows->width; c++) merged[c] = repeat && c >= dimension ? merged[c] + row[c] : row[c];
  }
  rows->count = kept;
  return vring_table_commit(team, rows);
}

void vring_cloud_free(vring_cloud *cloud) {
  vring_table_free(&cloud->rows);
  vring_scratch_free(&cloud->memory);
  cloud->keys = cloud->cuts = NULL;
}

vring_range vring_cloud_range(const vring_cloud *cloud, int level, vring_curve_key box) {
  const int shift = vring_level_shift(cloud->frame.dimension, level);
  return (vring_range){vring_keys_below(cloud->keys, cloud->rows.count, box << shift),
                       vring_keys_below(cloud->keys, cloud->rows.count, (box + 1) << shift)};
}

static vring_status wrapped_copy(const vring_team *team, int dimension, const double period[3],
                                 const vring_table *rows, int width, vring_table *copy) {
  TRY(vring_table_create(team, copy, width, rows->count));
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
  TRY(wrapped_copy(team, frame->dimension, period, sources, sources->width, &copy));
  return vring_cloud_create(team, frame, &copy, cloud);
}

vring_status vring_cloud_of_targets(vring_team *team, const vring_frame *frame, const double period[3],
                                    const vring_table *targets, vring_cloud *cloud) {
  TABLE(copy);
  TRY(wrapped_copy(team, frame->dimension, period, targets, frame->dimension + 2, &copy));
  for (int64_t i = 0; i < copy.count; i++) {
    vring_row(&copy, i)[frame->dimension] = (double)i;
    vring_row(&copy, i)[frame->dimension + 1] = team->rank;
  }
  return vring_cloud_create(team, frame, &copy, cloud);
}

vring_status vring_cloud_add_back(vring_team *team, const vring_cloud *targets, const vring_table *sorted,
                                  vring_table *results) {
  const int width = sorted->width;
  TABLE(leaving);
  leaving.width = width + 2;
  for (int64_t i = 0; i < sorted->count; i++) {
    const double *origin = vring_row(&targets->rows, i) + targets->frame.dimension;
    double row[32];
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
