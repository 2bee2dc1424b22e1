#include "velocity/neighbours/neighbours.h"

#include "base/maths.h"
#include "velocity/direct/direct.h"
#include "velocity/sources/batches.h"
#include "velocity/sources/images.h"

enum { TARGETS_IN_GROUP = 8 * VRING_TARGET_BATCH };

/* Some targets of one cell, and the cells around it. */
typedef struct {
  vring_range targets, nearby;
} group;

/* The level of the boxes whose targets are summed together. */
static int group_level_of(const vring_neighbours *work) {
  int level = work->grid.level;
  while (work->problem.sum.single && level < VRING_LAST_LEVEL &&
         ldexp(work->grid.frame.size, -level - 1) >= work->problem.group_side)
    level++;
  return level;
}

static vring_status list_groups(vring_neighbours *work) {
  const vring_cell_grid *grid = &work->grid;
  const vring_cloud *targets = &work->target_cloud;
  const int dimension = grid->frame.dimension;
  const int group_level = group_level_of(work);
  const int shift = vring_level_shift(dimension, grid->level);
  const int group_shift = vring_level_shift(dimension, group_level);
  work->groups.width = WIDTH_OF(group);
  work->nearby.width = WIDTH_OF(vring_nearby_cell);
  for (int64_t i = 0; i < targets->rows.count;) {
    const int64_t end = vring_cloud_range(targets, grid->level, targets->keys[i] >> shift).end;
    const int64_t first = work->nearby.count;
    int64_t cell[3] = {0};
    vring_cell_of_key(dimension, targets->keys[i] >> shift, cell);
    vring_list_nearby_cells(grid, cell, &work->nearby);

    while (i < end) {
      const int64_t box_end = vring_cloud_range(targets, group_level, targets->keys[i] >> group_shift).end;
      const vring_range some = {i, min64(i + TARGETS_IN_GROUP, box_end)};
      vring_table_append(&work->groups, &(group){.targets = some, .nearby = {first, work->nearby.count}});
      i = some.end;
    }
  }
  TRY(vring_table_status(&work->groups));
  return vring_table_status(&work->nearby);
}

static vring_status fetch_sources(vring_neighbours *work) {
  const vring_cell_grid *grid = &work->grid;
  vring_comm *comm = work->problem.comm;
  vring_curve_key *keys = NEW_UNSET(&work->memory, vring_curve_key, work->nearby.count);
  TRY(vring_scratch_status(&work->memory));
  for (int64_t n = 0; n < work->nearby.count; n++)
    keys[n] = ((const vring_nearby_cell *)work->nearby.values)[n].key;
  work->cells = (vring_boxes){
      .level = grid->level, .keys = keys, .count = vring_keys_distinct(keys, work->nearby.count)};
  work->places = NEW(&work->memory, vring_range, work->cells.count);
  TRY(vring_scratch_status(&work->memory));

  CLOUD(cloud);
  const vring_owner_map owners = work->problem.owners;
  const vring_cloud_layout layout = {owners.of_point ? grid->level : VRING_LAST_LEVEL, owners};
  TRY(vring_cloud_of_sources(comm, &grid->frame, layout, grid->period, work->sources, &cloud));
  return vring_query_rows(comm, &cloud, work->cells, &work->fetched, work->places);
}

/* A cell's rows among the fetched sources. Sets the shift to its image. */
static vring_range find_cell(const vring_neighbours *work, int64_t nearby, double shift[3]) {
  const vring_nearby_cell *cell = (const vring_nearby_cell *)work->nearby.values + nearby;
  for (int d = 0; d < 3; d++) shift[d] = cell->image[d] * work->grid.period[d];
  return work->places[vring_keys_below(work->cells.keys, work->cells.count, cell->key)];
}

static vring_status start_on_gpu(const vring_neighbours *work) {
  GPU_LISTS(lists);
  vring_gpu_lists_hold(&lists, work->fetched.values, work->fetched.count);
  for (int64_t g = 0; g < work->groups.count; g++) {
    const group *some = (const group *)work->groups.values + g;
    for (int64_t n = some->nearby.begin; n < some->nearby.end; n++) {
      vring_source_range image = {0};
      const vring_range rows = find_cell(work, n, image.shift);
      vring_gpu_lists_add(&lists, rows.begin, rows.end - rows.begin, image);
    }
    vring_gpu_lists_close(&lists, some->targets.begin, some->targets.end - some->targets.begin);
  }
  return vring_gpu_start_listed(&work->problem.sum, work->points.values, work->points.count, &lists,
                                work->grid.side);
}

static void sum_groups(const void *context, vring_chunk chunk) {
  const vring_neighbours *work = context;
  for (int64_t g = chunk.begin; g < chunk.end; g++) {
    const group *some = (const group *)work->groups.values + g;
    vring_batch batch;
    vring_batch_start(&batch, &work->problem.sum, vring_row(&work->points, some->targets.begin),
                      some->targets.end - some->targets.begin, vring_row(&work->sums, some->targets.begin));
    for (int64_t n = some->nearby.begin; n < some->nearby.end; n++) {
      double shift[3];
      const vring_range rows = find_cell(work, n, shift);
      vring_batch_add(&batch, vring_row(&work->fetched, rows.begin), rows.end - rows.begin,
                      dot3(shift, shift) > 0 ? shift : NULL);
    }
    vring_batch_flush(&batch);
  }
}

vring_status vring_neighbours_begin(const vring_neighbour_problem *problem, const vring_table *sources,
                                    const vring_table *targets, vring_neighbours *work) {
  vring_comm *comm = problem->comm;
  const vring_cell_grid *grid = &work->grid;
  *work = (vring_neighbours){.problem = *problem, .sources = sources, .targets = targets};
  if (vring_domain_has_mirrors(problem->domain)) {
    TRY(vring_add_images(comm, problem->domain, INFINITY, sources, &work->with_images));
    work->sources = &work->with_images;
  }
  TRY(vring_cell_grid_create(comm, problem->domain, problem->reach, work->sources, targets, &work->grid));
  if (vring_cells_are_one_neighbourhood(grid)) return VRING_OK;

  const int whole_level =
      problem->sum.single || problem->owners.of_point ? group_level_of(work) : VRING_LAST_LEVEL;
  TRY(vring_cloud_of_targets(comm, &grid->frame, (vring_cloud_layout){whole_level, problem->owners},
                             grid->period, targets, &work->target_cloud));
  TRY(list_groups(work));
  TRY(fetch_sources(work));
  TRY(vring_table_extract(&work->target_cloud.rows, vring_position_column(grid->frame.dimension),
                          &work->points));
  TRY(vring_table_create_like(&work->sums, problem->sum.result_width, &work->points));
  if (problem->sum.gpu) return start_on_gpu(work);
  work->tasks =
      (vring_tasks){.body = sum_groups, .context = work, .end = work->groups.count, .sums_pairs = true};
  return VRING_OK;
}

vring_status vring_neighbours_finish(vring_neighbours *work, vring_table *results) {
  vring_comm *comm = work->problem.comm;
  if (vring_cells_are_one_neighbourhood(&work->grid)) {
    const vring_pair_sum in_double = vring_pair_sum_in_double(&work->problem.sum);
    return vring_sum_at_shared_targets(comm, &in_double, work->sources, work->targets, results);
  }
  vring_tasks_run(comm, &work->tasks, work->tasks.end);
  if (work->problem.sum.gpu) TRY(vring_finish_on_gpu(comm, &work->problem.sum, work->sums.values));
  return vring_cloud_add_back(comm, &work->target_cloud, &work->sums, results);
}

void vring_neighbours_free(vring_neighbours *work) {
  vring_table *tables[] = {&work->with_images, &work->points, &work->sums,
                           &work->groups,      &work->nearby, &work->fetched};
  for (int t = 0; t < LENGTH(tables); t++) vring_table_free(tables[t]);
  vring_cloud_free(&work->target_cloud);
  vring_scratch_free(&work->memory);
}

vring_status vring_neighbour_sum(vring_comm *comm, const vring_pair_sum *sum, double reach,
                                 const vring_domain *domain, const vring_table *sources,
                                 const vring_table *targets, vring_table *results) {
  if (sources->total == 0 || targets->total == 0) return VRING_OK;
  const vring_neighbour_problem problem = {
      .comm = comm, .sum = *sum, .reach = reach, .domain = domain, .group_side = INFINITY};
  NEIGHBOURS(work);
  TRY(vring_neighbours_begin(&problem, sources, targets, &work));
  return vring_neighbours_finish(&work, results);
}
