/* A far target would stretch the mesh, and so coarsen it until the cell lists held all pairs. So in open
 * directions the targets are parted into zones around the sources, each twice as wide as the one before. Each
 * zone has a mesh of its own, and the outer ones need no cell lists. */
#include "velocity/ewald/ewald.h"

#include "kernels/gaussian_mixture.h"
#include "velocity/neighbours/neighbours.h"
#include "velocity/sources/subset.h"

typedef struct {
  const vring_ewald_problem *problem;
  vring_ewald *ewald;
  vring_quantity quantity;
  const vring_table *sources;
  vring_ewald_ladder ladder;
  vring_bounds bounds; /* of the sources */
  double rim;          /* how far zone 0 goes past them */
} job;

typedef struct {
  const vring_domain *domain;
  const vring_ewald_split *split;
  const vring_grid *grid;
} block_map;

static int owner_by_blocks(const void *context, const double position[3]) {
  const block_map *map = context;
  double folded[3] = {position[0], position[1], position[2]};
  vring_domain_fold(map->domain, folded);
  return vring_ewald_owner(map->split, map->grid, folded);
}

/* `map` may be NULL. */
static vring_status begin_short_range(const job *work, const vring_ewald_split *split, const block_map *map,
                                      const vring_table *targets, vring_neighbours *near) {
  const vring_ewald_problem *problem = work->problem;
  vring_kernel *kernel = &work->ewald->short_range;
  if (kernel->delta2 == 0) TRY(vring_kernel_create(&problem->kernel->shape, kernel));
  if (kernel->reach != split->reach) {
    TRY(vring_kernel_keep_short_range(kernel, split->xi, split->reach));
    vring_kernel_allow_single(kernel, problem->tolerance);
  }
  vring_neighbour_problem pairs = {.comm = problem->comm,
                                   .sum = vring_pair_sum_in_single(problem->simd, kernel, work->quantity),
                                   .reach = split->reach,
                                   .domain = problem->domain,
                                   .group_side = work->ladder.base / work->ladder.rung,
                                   .owners = {.of_point = map ? owner_by_blocks : NULL, .context = map}};
  pairs.sum.gpu = problem->gpu;
  return vring_neighbours_begin(&pairs, work->sources, targets, near);
}

/* Strengths change little in a step, so its first sum chooses for all. */
static vring_status choose_quantum(const job *work, double *quantum) {
  double *of_step = work->problem->plan ? &work->ewald->quantum : &(double){0};
  if (*of_step == 0) TRY(vring_long_range_quantum(work->problem, work->sources, of_step));
  *quantum = *of_step;
  return VRING_OK;
}

/* `bounds` hold the sources and these targets. The short range is summed while the mesh is transposed. */
static vring_status sum_zone(const job *work, int zone, const vring_bounds *bounds,
                             const vring_table *targets, vring_table *results) {
  vring_ewald *ewald = work->ewald;
  const double clearance = zone > 0 ? ldexp(work->rim, zone - 1) : 0;
  const vring_ewald_split split = vring_ewald_split_for(work->problem, work->ladder, bounds, clearance);
  const bool is_at_owners = zone == 0 && work->problem->plan && ewald->blocks.cuts;
  vring_long_range *kept = zone > 0 ? &ewald->far : &ewald->near;
  vring_mesh *mesh = &kept->mesh;
  TRY(vring_long_range_fit(work->problem, &split, is_at_owners ? &ewald->blocks : NULL, kept));
  TRY(choose_quantum(work, &mesh->quantum));
  if (mesh->quantum > 0) mesh->poisson.transform.unit = ldexp(mesh->quantum, VRING_QUANTUM_BITS);
  if (split.reach <= clearance)
    return vring_long_range_sum(&split, mesh, work->quantity, work->sources, targets, results);

  NEIGHBOURS(near);
  const block_map map = {.domain = work->problem->domain, .split = &split, .grid = &mesh->grid};
  TRY(begin_short_range(work, &split, is_at_owners ? &map : NULL, targets, &near));
  mesh->poisson.transform.other_work = &near.tasks;
  const vring_status status =
      vring_long_range_sum(&split, mesh, work->quantity, work->sources, targets, results);
  mesh->poisson.transform.other_work = NULL;
  TRY(status);
  return vring_neighbours_finish(&near, results);
}

/* The outermost zone that the bounds reach. */
static int zone_of(const job *work, const vring_bounds *bounds) {
  double away = 0;
  for (int d = 0; d < 3; d++)
    if (vring_axis_is_open(&work->problem->domain->axis[d]))
      away = fmax(away, fmax(bounds->high[d] - work->bounds.high[d], work->bounds.low[d] - bounds->low[d]));
  return away > work->rim ? 1 + ilogb(away / work->rim) : 0;
}

static vring_status sum_part(const job *work, int zone, const vring_table *targets, vring_table *results) {
  const vring_ewald_problem *problem = work->problem;
  TABLE(subset);
  TRY(vring_table_create(&subset, 1, 0));
  for (int64_t i = 0; i < targets->count; i++) {
    vring_bounds point = VRING_NO_BOUNDS;
    vring_bounds_add(problem->domain, vring_row(targets, i), &point);
    if (zone_of(work, &point) == zone) vring_subset_add(&subset, i);
  }
  TRY(vring_table_commit(problem->comm, &subset));
  if (subset.total == 0) return VRING_OK;

  TABLE(points);
  TABLE(found);
  vring_bounds bounds = work->bounds;
  TRY(vring_subset_pick(&subset, targets, &points));
  TRY(vring_table_create_like(&found, results->width, &points));
  TRY(vring_bounds_widen(problem->comm, problem->domain, &points, &bounds));
  TRY(sum_zone(work, zone, &bounds, &points, &found));
  vring_subset_place(&subset, &found, results);
  return VRING_OK;
}

static vring_status survey_sources(job *work) {
  const vring_ewald_problem *problem = work->problem;
  const int dimension = vring_domain_dimension(problem->domain);
  vring_survey survey = problem->plan ? *problem->plan : (vring_survey){0};
  if (!problem->plan ||
      !vring_domain_repeats(problem->domain)) /* with a period, the extent does not matter */
    TRY(vring_survey_again(problem->comm, dimension, problem->plan, work->sources, &(vring_table){0},
                           vring_ewald_cell_sources(problem), &survey));
  TRY(vring_bounds_widen(problem->comm, problem->domain, work->sources, &work->bounds));
  work->ladder = vring_ewald_ladder_for(problem, &survey, work->sources->total);

  work->rim = work->ladder.base / work->ladder.rung;
  for (int d = 0; d < dimension; d++)
    if (vring_axis_is_open(&problem->domain->axis[d]))
      work->rim = fmax(work->rim, (work->bounds.high[d] - work->bounds.low[d]) / 4);
  return VRING_OK;
}

vring_status vring_ewald_sum(const vring_ewald_problem *problem, vring_ewald *ewald, vring_quantity quantity,
                             const vring_table *sources, const vring_table *targets, vring_table *results) {
  if (sources->total == 0 || targets->total == 0) return VRING_OK;
  job work = {.problem = problem,
              .ewald = ewald,
              .quantity = quantity,
              .sources = sources,
              .bounds = VRING_NO_BOUNDS};
  TRY(survey_sources(&work));

  vring_bounds bounds = work.bounds;
  TRY(vring_bounds_widen(problem->comm, problem->domain, targets, &bounds));
  const int last = zone_of(&work, &bounds);
  if (last == 0) return sum_zone(&work, 0, &bounds, targets, results);
  for (int zone = 0; zone <= last; zone++) TRY(sum_part(&work, zone, targets, results));
  return VRING_OK;
}

vring_status vring_ewald_owners(const vring_ewald_problem *problem, vring_ewald *ewald,
                                const vring_table *points, int *owners) {
  job work = {.problem = problem, .sources = points, .bounds = VRING_NO_BOUNDS};
  TRY(survey_sources(&work));
  const vring_ewald_split split = vring_ewald_split_for(problem, work.ladder, &work.bounds, 0);
  return vring_ewald_blocks_create(problem->comm, &split, points, &ewald->blocks, owners);
}

void vring_ewald_end_step(vring_ewald *ewald) {
  vring_ewald_blocks_free(&ewald->blocks);
  ewald->quantum = 0;
}

void vring_ewald_free(vring_ewald *ewald) {
  vring_ewald_end_step(ewald);
  vring_long_range_free(&ewald->near);
  vring_long_range_free(&ewald->far);
  vring_kernel_free(&ewald->short_range);
  *ewald = (vring_ewald){0};
}
