/* A far target would stretch the mesh, and so coarsen it until the cell lists held all pairs. So in open
 * directions the targets are parted into zones around the sources, each twice as wide as the one before. Each
 * zone has a mesh of its own, and the outer ones need no cell lists. */
#include "velocity/ewald/ewald.h"

#include "kernels/gaussian_mixture.h"
#include "velocity/neighbours.h"
#include "velocity/subset.h"

typedef struct {
  const vring_ewald_problem *problem;
  vring_ewald *ewald;
  vring_quantity quantity;
  const vring_table *sources;
  vring_ewald_ladder ladder;
  vring_bounds bounds; /* of the sources */
  double rim;          /* how far zone 0 goes past them */
} job;

static vring_status add_short_range(const job *work, const vring_ewald_split *split,
                                    const vring_table *targets, vring_table *results) {
  const vring_ewald_problem *problem = work->problem;
  vring_kernel *kernel = &work->ewald->short_range;
  if (kernel->delta2 == 0) TRY(vring_kernel_create(&problem->kernel->shape, kernel));
  if (kernel->reach != split->reach) {
    TRY(vring_kernel_keep_short_range(kernel, split->xi, split->reach));
    vring_kernel_allow_single(kernel, problem->tolerance);
  }
  const vring_pair_sum sum = vring_pair_sum_in_single(problem->simd, kernel, work->quantity);
  const double group_side = work->ladder.base / work->ladder.rung;
  return vring_grouped_neighbour_sum(problem->team, &sum, split->reach, group_side, problem->domain,
                                     work->sources, targets, results);
}

/* `bounds` hold the sources and these targets. */
static vring_status sum_zone(const job *work, int zone, const vring_bounds *bounds,
                             const vring_table *targets, vring_table *results) {
  const double clearance = zone > 0 ? ldexp(work->rim, zone - 1) : 0;
  const vring_ewald_split split = vring_ewald_split_for(work->problem, work->ladder, bounds, clearance);
  TRY(vring_long_range_sum(work->problem, &split, zone > 0 ? &work->ewald->far : &work->ewald->near,
                           work->quantity, work->sources, targets, results));
  return split.reach > clearance ? add_short_range(work, &split, targets, results) : VRING_OK;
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
  TRY(vring_table_commit(problem->team, &subset));
  if (subset.total == 0) return VRING_OK;

  TABLE(points);
  TABLE(found);
  vring_bounds bounds = work->bounds;
  TRY(vring_subset_pick(&subset, targets, &points));
  TRY(vring_table_create_like(&found, results->width, &points));
  TRY(vring_bounds_widen(problem->team, problem->domain, &points, &bounds));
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
    TRY(vring_survey_again(problem->team, dimension, problem->plan, work->sources, &(vring_table){0},
                           vring_ewald_cell_sources(problem), &survey));
  TRY(vring_bounds_widen(problem->team, problem->domain, work->sources, &work->bounds));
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
  TRY(vring_bounds_widen(problem->team, problem->domain, targets, &bounds));
  const int last = zone_of(&work, &bounds);
  if (last == 0) return sum_zone(&work, 0, &bounds, targets, results);
  for (int zone = 0; zone <= last; zone++) TRY(sum_part(&work, zone, targets, results));
  return VRING_OK;
}

vring_status vring_ewald_owners(const vring_ewald_problem *problem, const vring_table *points, int *owners) {
  job work = {.problem = problem, .sources = points, .bounds = VRING_NO_BOUNDS};
  TRY(survey_sources(&work));
  const vring_ewald_split split = vring_ewald_split_for(problem, work.ladder, &work.bounds, 0);
  const vring_grid grid = vring_grid_of(problem->team, &split.shape, 0);
  const double farthest = 1e15; /* in nodes; the sum itself reports a point beyond */
  for (int64_t i = 0; i < points->count; i++) {
    int64_t node[2];
    for (int d = 0; d < 2; d++) {
      const double place = (vring_row(points, i)[d] - split.origin[d]) / split.cell[d];
      node[d] = fabs(place) < farthest ? (int64_t)floor(place) : 0;
    }
    owners[i] = vring_grid_owner(&grid, node[0], node[1]);
  }
  return VRING_OK;
}

void vring_ewald_free(vring_ewald *ewald) {
  vring_mesh_free(&ewald->near.mesh);
  vring_mesh_free(&ewald->far.mesh);
  vring_kernel_free(&ewald->short_range);
  *ewald = (vring_ewald){0};
}
