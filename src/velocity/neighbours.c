#include "velocity/neighbours.h"

#include "base/maths.h"
#include "parallel/query.h"
#include "parallel/survey.h"
#include "velocity/batches.h"
#include "velocity/direct/direct.h"
#include "velocity/images.h"

enum { TARGETS_IN_TASK = 8 * VRING_TARGET_BATCH, MOST_IMAGES = 4096 };

/* The cells are the boxes of one level of a frame. They fill the longest period exactly; along another, the
 * last is cut short. */
typedef struct {
  vring_frame frame;
  int level;
  int group_level; /* of the boxes whose targets are summed together */
  double side, reach, period[3];
  int64_t across[3]; /* cells along each axis that can hold points */
} cell_grid;

static vring_status check_periods(const cell_grid *grid) {
  double images = 1;
  for (int d = 0; d < 3; d++) images *= grid->period[d] > 0 ? 1 + 2 * grid->reach / grid->period[d] : 1;
  if (images <= MOST_IMAGES) return VRING_OK;
  return REFUSE(
      "domain.period: the domain is too thin for the flow: each element would have %.3g images near it, and "
      "the limit is "
      "%d. Lengthen the period, move the mirrors apart, or make kernel.delta smaller",
      images, MOST_IMAGES);
}

static vring_status lay_cells(vring_team *team, const vring_domain *domain, double reach,
                              const vring_table *sources, const vring_table *targets, cell_grid *grid) {
  const int dimension = vring_domain_dimension(domain);
  *grid = (cell_grid){.frame.dimension = dimension, .reach = reach, .across = {1, 1, 1}};
  vring_survey survey = {0};
  if (vring_domain_volume(domain) == 0)
    TRY(vring_survey_points(team, dimension, sources, targets, INFINITY, &survey));

  double longest = 0;
  for (int d = 0; d < dimension; d++) {
    grid->period[d] = vring_axis_repeat(&domain->axis[d]);
    grid->frame.origin[d] = grid->period[d] > 0 ? 0 : survey.low[d];
    longest = fmax(longest, grid->period[d]);
  }
  grid->side = fmax(reach, ldexp(fmax(survey.extent, longest), 2 - VRING_LAST_LEVEL));
  if (longest >= grid->side) grid->side = longest / floor(longest / grid->side);

  for (int d = 0; d < dimension; d++) {
    grid->across[d] = grid->period[d] > 0 ? (int64_t)ceil(grid->period[d] / grid->side * (1 - 1e-15))
                                          : (int64_t)((survey.high[d] - survey.low[d]) / grid->side) + 1;
    while ((int64_t)1 << grid->level < grid->across[d] + (longest > 0)) grid->level++;
  }
  grid->frame.size = ldexp(grid->side, grid->level);
  return check_periods(grid);
}

/* Whether nearly all points are near each other. Cells would then bring all to every rank. */
static bool is_one_neighbourhood(const cell_grid *grid) {
  return dot3(grid->period, grid->period) == 0 &&
         max64(max64(grid->across[0], grid->across[1]), grid->across[2]) <= 3;
}

/* The first and the last cell within reach along an axis. They count on through the periods, `across` to
 * each. */
static void cells_in_reach(const cell_grid *grid, int d, int64_t cell, int64_t ends[2]) {
  const int64_t across = grid->across[d];
  if (grid->period[d] == 0) {
    ends[0] = max64(cell - 1, 0);
    ends[1] = min64(cell + 1, across - 1);
    return;
  }

  const double period = grid->period[d] / grid->side;
  const double reach = grid->reach / grid->side * (1 - 1e-9); /* so that round-off adds no cells */
  const double places[2] = {(double)cell - reach, fmin((double)cell + 1, period) + reach};
  for (int end = 0; end < 2; end++) {
    const double image = floor(places[end] / period);
    ends[end] = (int64_t)image * across + min64((int64_t)(places[end] - image * period), across - 1);
  }
}

/* Some targets of one cell, and the cells around it. */
typedef struct {
  vring_range targets;
  int64_t first_neighbour, neighbour_count;
} task;

typedef struct {
  vring_curve_key key;
  int32_t image[3]; /* it is shifted by so many periods */
} neighbour;

static void list_neighbours(const cell_grid *grid, const int64_t cell[3], vring_table *neighbours) {
  int64_t ends[3][2];
  int64_t count = 1;
  for (int d = 0; d < 3; d++) {
    cells_in_reach(grid, d, cell[d], ends[d]);
    count *= ends[d][1] - ends[d][0] + 1;
  }

  for (int64_t n = 0; n < count; n++) {
    neighbour found = {0};
    int64_t other[3];
    int64_t rest = n;
    for (int d = 0; d < 3; d++) {
      const int64_t span = ends[d][1] - ends[d][0] + 1;
      const int64_t index = ends[d][0] + rest % span;
      found.image[d] = (int32_t)floor_divide(index, grid->across[d]);
      other[d] = wrap_index(index, grid->across[d]);
      rest /= span;
    }
    found.key = vring_key_of_cell(grid->frame.dimension, other);
    vring_table_append(neighbours, &found);
  }
}

static vring_status list_tasks(const cell_grid *grid, const vring_cloud *targets, vring_table *tasks,
                               vring_table *neighbours) {
  const int dimension = grid->frame.dimension;
  const int shift = vring_level_shift(dimension, grid->level);
  const int group_shift = vring_level_shift(dimension, grid->group_level);
  tasks->width = WIDTH_OF(task);
  neighbours->width = WIDTH_OF(neighbour);
  for (int64_t i = 0; i < targets->rows.count;) {
    const int64_t end = vring_cloud_range(targets, grid->level, targets->keys[i] >> shift).end;
    const int64_t first = neighbours->count;
    int64_t cell[3] = {0};
    vring_cell_of_key(dimension, targets->keys[i] >> shift, cell);
    list_neighbours(grid, cell, neighbours);

    while (i < end) {
      const int64_t group_end =
          vring_cloud_range(targets, grid->group_level, targets->keys[i] >> group_shift).end;
      const vring_range some = {i, min64(i + TARGETS_IN_TASK, group_end)};
      vring_table_append(
          tasks,
          &(task){.targets = some, .first_neighbour = first, .neighbour_count = neighbours->count - first});
      i = some.end;
    }
  }
  TRY(vring_table_status(tasks));
  return vring_table_status(neighbours);
}

/* The sources in all cells that the tasks name. */
typedef struct {
  vring_boxes cells;
  const int64_t *starts;
  const vring_table *rows;
  const double *period;
} nearby_sources;

static void add_neighbour(const nearby_sources *nearby, const neighbour *cell, vring_batch *batch) {
  const int64_t index = vring_keys_below(nearby->cells.keys, nearby->cells.count, cell->key);
  const int64_t start = nearby->starts[index];
  double shift[3];
  for (int d = 0; d < 3; d++) shift[d] = cell->image[d] * nearby->period[d];
  vring_batch_add(batch, vring_row(nearby->rows, start), nearby->starts[index + 1] - start,
                  dot3(shift, shift) > 0 ? shift : NULL);
}

static vring_status sum_cells(vring_team *team, const vring_pair_sum *sum, const cell_grid *grid,
                              const vring_cloud *sources, const vring_cloud *targets, vring_table *sorted) {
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
  const nearby_sources nearby = {.cells = cells, .starts = starts, .rows = &fetched, .period = grid->period};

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

vring_status vring_grouped_neighbour_sum(vring_team *team, const vring_pair_sum *sum, double reach,
                                         double group_side, const vring_domain *domain,
                                         const vring_table *sources, const vring_table *targets,
                                         vring_table *results) {
  if (sources->total == 0 || targets->total == 0) return VRING_OK;
  TABLE(with_images);
  if (vring_domain_has_mirrors(domain)) {
    TRY(vring_add_images(team, domain, INFINITY, sources, &with_images));
    sources = &with_images;
  }

  cell_grid grid;
  TRY(lay_cells(team, domain, reach, sources, targets, &grid));
  if (is_one_neighbourhood(&grid)) {
    const vring_pair_sum in_double = vring_pair_sum_in_double(sum);
    return vring_sum_at_shared_targets(team, &in_double, sources, targets, results);
  }
  grid.group_level = grid.level;
  while (sum->single && grid.group_level < VRING_LAST_LEVEL &&
         ldexp(grid.frame.size, -grid.group_level - 1) >= group_side)
    grid.group_level++;

  CLOUD(source_cloud);
  CLOUD(target_cloud);
  TABLE(sorted);
  TRY(vring_cloud_of_sources(team, &grid.frame, grid.period, sources, &source_cloud));
  TRY(vring_cloud_of_targets(team, &grid.frame, sum->single ? grid.group_level : VRING_LAST_LEVEL,
                             grid.period, targets, &target_cloud));
  TRY(vring_table_create_like(&sorted, sum->result_width, &target_cloud.rows));
  TRY(sum_cells(team, sum, &grid, &source_cloud, &target_cloud, &sorted));
  return vring_cloud_add_back(team, &target_cloud, &sorted, results);
}

vring_status vring_neighbour_sum(vring_team *team, const vring_pair_sum *sum, double reach,
                                 const vring_domain *domain, const vring_table *sources,
                                 const vring_table *targets, vring_table *results) {
  return vring_grouped_neighbour_sum(team, sum, reach, INFINITY, domain, sources, targets, results);
}
