#include "velocity/neighbours.h"

#include "base/maths.h"
#include "velocity/direct/ring_pass.h"
#include "velocity/near_field.h"

/* The cells are the boxes of one level of a frame. */
typedef struct {
  vring_frame frame;
  int level;
  int64_t across; /* cells along an axis that can hold points */
  bool periodic;
} cell_grid;

static vring_status lay_cells(const vring_team *team, int dimension, double reach, double period,
                              const vring_table *sources, const vring_table *targets, cell_grid *grid) {
  *grid = (cell_grid){.frame.dimension = dimension, .periodic = period > 0};
  double high[3] = {0};
  double extent = period;
  if (!grid->periodic) TRY(vring_bounds(team, dimension, sources, targets, grid->frame.origin, high));
  for (int d = 0; d < dimension && !grid->periodic; d++)
    extent = fmax(extent, high[d] - grid->frame.origin[d]);
  const double most = ldexp(1, VRING_LAST_LEVEL - 2);
  const double side =
      grid->periodic ? period / fmin(floor(period / reach), most) : fmax(reach, extent / most);
  grid->across = grid->periodic ? llround(period / side) : (int64_t)(extent / side) + 1;
  while ((int64_t)1 << grid->level < grid->across + grid->periodic) grid->level++;
  grid->frame.size = ldexp(side, grid->level);
  return VRING_OK;
}

/* Neighbour n of the 3^dimension around a cell. False if it lies outside an unbounded grid. */
static bool neighbour_of(const cell_grid *grid, const int64_t *cell, int n, vring_curve_key *key,
                         int8_t image[3]) {
  int64_t other[3];
  for (int d = 0; d < grid->frame.dimension; d++, n /= 3) {
    image[d] = (int8_t)floor_divide(cell[d] + n % 3 - 1, grid->across);
    other[d] = cell[d] + n % 3 - 1 - image[d] * grid->across;
    if (image[d] != 0 && !grid->periodic) return false;
  }
  *key = vring_key_of_cell(grid->frame.dimension, other);
  return true;
}

static vring_status sum_cells(vring_team *team, const vring_pair_sum *sum, const cell_grid *grid,
                              double period, const vring_cloud *sources, const vring_cloud *targets,
                              vring_table *sorted) {
  const int dimension = grid->frame.dimension;
  const int shift = vring_level_shift(dimension, grid->level);
  const int around = dimension == 3 ? 27 : 9;
  int64_t cells = 0;
  int64_t pair_count = 0;
  for (int64_t i = 0; i < targets->rows.count; i++)
    cells += i == 0 || targets->keys[i] >> shift != targets->keys[i - 1] >> shift;
  SCRATCH(scratch);
  vring_range *ranges = NEW(&scratch, vring_range, cells);
  vring_box_pair *pairs = NEW(&scratch, vring_box_pair, cells * around);
  vring_curve_key *pair_keys = NEW(&scratch, vring_curve_key, cells * around);
  vring_curve_key *keys = NEW(&scratch, vring_curve_key, cells * around);
  TRY(vring_scratch_agree(team, &scratch));
  for (int64_t c = 0, i = 0; c < cells; i = ranges[c++].end) {
    int64_t cell[3];
    ranges[c] = vring_cloud_range(targets, grid->level, targets->keys[i] >> shift);
    vring_cell_of_key(dimension, targets->keys[i] >> shift, cell);
    for (int n = 0; n < around; n++) {
      pairs[pair_count].target = (int32_t)c;
      if (!neighbour_of(grid, cell, n, &keys[pair_count], pairs[pair_count].image)) continue;
      pair_keys[pair_count] = keys[pair_count];
      pair_count++;
    }
  }
  const vring_boxes boxes = {grid->level, keys, vring_keys_distinct(keys, pair_count)};
  for (int64_t p = 0; p < pair_count; p++)
    pairs[p].source = (int32_t)vring_keys_below(keys, boxes.count, pair_keys[p]);
  TABLE(counts);
  TABLE(points);
  TRY(vring_query_counts(team, sources, boxes, &counts));
  TRY(vring_near_field_targets(team, sum, targets, &points));
  return vring_near_field_sum(
      team, sum,
      &(vring_near_field){sources, boxes, counts.values, &points, ranges, pairs, pair_count, period}, sorted);
}

vring_status vring_neighbour_sum(vring_team *team, const vring_pair_sum *sum, double reach, double period,
                                 const vring_table *sources, const vring_table *targets,
                                 vring_table *results) {
  const double periods[3] = {period, period, period};
  if (sources->total == 0 || targets->total == 0) return VRING_OK;
  cell_grid grid;
  TRY(lay_cells(team, targets->width, reach, period, sources, targets, &grid));
  if (!grid.periodic && grid.across <= 3)
    return vring_ring_pass(team, sum, sources, targets, results); /* nearly all are near */
  CLOUD(source_cloud);
  CLOUD(target_cloud);
  TABLE(sorted);
  TRY(vring_cloud_of_sources(team, &grid.frame, periods, sources, &source_cloud));
  TRY(vring_cloud_of_targets(team, &grid.frame, periods, targets, &target_cloud));
  TRY(vring_table_create(team, &sorted, sum->result_width, target_cloud.rows.count));
  TRY(sum_cells(team, sum, &grid, period, &source_cloud, &target_cloud, &sorted));
  return vring_cloud_add_back(team, &target_cloud, &sorted, results);
}
