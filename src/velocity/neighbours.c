#include "velocity/neighbours.h"

#include "base/maths.h"
#include "parallel/query.h"
#include "parallel/survey.h"
#include "velocity/batches.h"
#include "velocity/direct/direct.h"

enum { TARGETS_IN_TASK = 8 * VRING_TARGET_BATCH };

/* The cells are the boxes of one level of a frame. */
typedef struct {
  vring_frame frame;
  int level;
  int64_t across; /* cells along an axis that can hold points */
  bool periodic;
} cell_grid;

static vring_status lay_cells(vring_team *team, int dimension, double reach, double period,
                              const vring_table *sources, const vring_table *targets, cell_grid *grid) {
  *grid = (cell_grid){.frame.dimension = dimension, .periodic = period > 0};
  vring_survey survey = {.extent = period};
  if (!grid->periodic) TRY(vring_survey_points(team, dimension, sources, targets, INFINITY, &survey));
  vring_copy_row(grid->frame.origin, survey.low, dimension);

  const double extent = survey.extent;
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

/* Some targets of one cell, and the cells around it. */
typedef struct {
  vring_range targets;
  int64_t first_neighbour, neighbour_count;
} task;

typedef struct {
  vring_curve_key key;
  int8_t image[3]; /* it is shifted by so many periods */
} neighbour;

static vring_status list_tasks(const cell_grid *grid, const vring_cloud *targets, vring_table *tasks,
                               vring_table *neighbours) {
  const int dimension = grid->frame.dimension;
  const int shift = vring_level_shift(dimension, grid->level);
  tasks->width = WIDTH_OF(task);
  neighbours->width = WIDTH_OF(neighbour);
  for (int64_t i = 0; i < targets->rows.count;) {
    const int64_t end = vring_cloud_range(targets, grid->level, targets->keys[i] >> shift).end;
    const int64_t first = neighbours->count;
    int64_t cell[3];
    vring_cell_of_key(dimension, targets->keys[i] >> shift, cell);
    for (int n = 0; n < (dimension == 3 ? 27 : 9); n++) {
      neighbour other = {0};
      if (neighbour_of(grid, cell, n, &other.key, other.image)) vring_table_append(neighbours, &other);
    }

    for (; i < end; i = min64(i + TARGETS_IN_TASK, end))
      vring_table_append(tasks, &(task){.targets = {i, min64(i + TARGETS_IN_TASK, end)},
                                        .first_neighbour = first,
                                        .neighbour_count = neighbours->count - first});
  }
  TRY(vring_table_status(tasks));
  return vring_table_status(neighbours);
}

/* The sources in all cells that the tasks name. */
typedef struct {
  vring_boxes cells;
  const int64_t *starts;
  const vring_table *rows;
  double period;
} nearby_sources;

static void add_neighbour(const nearby_sources *nearby, const neighbour *cell, vring_batch *batch) {
  const int64_t index = vring_keys_below(nearby->cells.keys, nearby->cells.count, cell->key);
  const int64_t start = nearby->starts[index];
  double shift[3];
  for (int d = 0; d < 3; d++) shift[d] = cell->image[d] * nearby->period;
  vring_batch_add(batch, vring_row(nearby->rows, start), nearby->starts[index + 1] - start,
                  dot3(shift, shift) > 0 ? shift : NULL);
}

static vring_status sum_cells(vring_team *team, const vring_pair_sum *sum, const cell_grid *grid,
                              double period, const vring_cloud *sources, const vring_cloud *targets,
                              vring_table *sorted) {
  TABLE(tasks);
  TABLE(neighbours);
  TRY(list_tasks(grid, targets, &tasks, &neighbours));
  const neighbour *around = (const neighbour *)neighbours.values;

  SCRATCH(scratch);
  vring_curve_key *keys = NEW(&scratch, vring_curve_key, neighbours.count);
  int64_t *starts = NEW(&scratch, int64_t, neighbours.count + 1);
  TRY(vring_scratch_status(&scratch));
  for (int64_t n = 0; n < neighbours.count; n++) keys[n] = around[n].key;
  const vring_boxes cells = {
      .level = grid->level, .keys = keys, .count = vring_keys_distinct(keys, neighbours.count)};

  TABLE(fetched);
  TABLE(points);
  TRY(vring_query_rows(team, sources, cells, &fetched, starts));
  TRY(vring_table_columns(&targets->rows, 0, grid->frame.dimension, &points));
  const nearby_sources nearby = {.cells = cells, .starts = starts, .rows = &fetched, .period = period};

  const double start = MPI_Wtime();
#pragma omp parallel for schedule(dynamic) num_threads(team->threads)
  for (int64_t t = 0; t < tasks.count; t++) {
    const task work = ((const task *)tasks.values)[t];
    vring_batch batch;
    vring_batch_start(&batch, sum, vring_row(&points, work.targets.begin),
                      work.targets.end - work.targets.begin, vring_row(sorted, work.targets.begin));
    for (int64_t n = 0; n < work.neighbour_count; n++)
      add_neighbour(&nearby, &around[work.first_neighbour + n], &batch);
    vring_batch_flush(&batch);
  }
  team->pair_seconds += MPI_Wtime() - start;
  return VRING_OK;
}

vring_status vring_neighbour_sum(vring_team *team, const vring_pair_sum *sum, double reach, double period,
                                 const vring_table *sources, const vring_table *targets,
                                 vring_table *results) {
  const double periods[3] = {period, period, period};
  if (sources->total == 0 || targets->total == 0) return VRING_OK;
  cell_grid grid;
  TRY(lay_cells(team, targets->width, reach, period, sources, targets, &grid));
  if (!grid.periodic && grid.across <= 3) /* nearly all are near, so cells would bring all to every rank */
    return vring_sum_at_shared_targets(team, sum, sources, targets, results);

  CLOUD(source_cloud);
  CLOUD(target_cloud);
  TABLE(sorted);
  TRY(vring_cloud_of_sources(team, &grid.frame, periods, sources, &source_cloud));
  TRY(vring_cloud_of_targets(team, &grid.frame, periods, targets, &target_cloud));
  TRY(vring_table_create_like(&sorted, sum->result_width, &target_cloud.rows));
  TRY(sum_cells(team, sum, &grid, period, &source_cloud, &target_cloud, &sorted));
  return vring_cloud_add_back(team, &target_cloud, &sorted, results);
}
