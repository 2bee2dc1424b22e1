#include "velocity/mesh_sum.h"

#include "mesh/grid/plane.h"
#include "mesh/solver/box.h"
#include "velocity/sources/subset.h"

static bool is_inside(const vring_mesh *mesh, const vring_bounds *bounds) {
  return vring_shape_holds(&mesh->grid.shape, bounds, mesh->interpolation.width / 2);
}

static vring_status part_targets(const vring_mesh *mesh, const vring_table *targets, vring_table *inside,
                                 vring_table *outside) {
  TRY(vring_table_create(inside, 1, 0));
  TRY(vring_table_create(outside, 1, 0));
  for (int64_t i = 0; i < targets->count; i++) {
    vring_bounds point = VRING_NO_BOUNDS;
    vring_bounds_add(&mesh->grid.shape.domain, vring_row(targets, i), &point);
    vring_subset_add(is_inside(mesh, &point) ? inside : outside, i);
  }
  return vring_table_commit_both(mesh->grid.comm, inside, outside);
}

static vring_status sum_inside(vring_mesh *mesh, vring_quantity quantity, const vring_table *sources,
                               const vring_table *targets, vring_table *results, vring_table *outside) {
  TABLE(inside);
  TRY(part_targets(mesh, targets, &inside, outside));
  if (inside.total == 0) return VRING_OK;

  TABLE(points);
  TABLE(found);
  TRY(vring_subset_pick(&inside, targets, &points));
  TRY(vring_table_create_like(&found, results->width, &points));
  TRY(vring_mesh_sum(mesh, quantity, sources, &points, &found));
  vring_subset_place(&inside, &found, results);
  return VRING_OK;
}

static bool suits_wide_mesh(const vring_grid_shape *box, const vring_grid_shape *wide) {
  const double most_widening = 8;
  return vring_domain_repeats(&box->domain) && !vring_shape_is_too_long(wide) &&
         vring_shape_size(wide) <= most_widening * vring_shape_size(box);
}

static vring_status sum_in_space(vring_solver *solver, vring_quantity quantity, const vring_table *sources,
                                 const vring_table *targets, vring_table *results, vring_table *outside) {
  const vring_grid_shape *box = &solver->grid.shape;
  vring_bounds bounds = VRING_NO_BOUNDS;
  TRY(vring_solver_fit_mesh(solver, box, &solver->mesh));
  TRY(vring_bounds_widen(solver->comm, &box->domain, targets, &bounds));
  if (is_inside(&solver->mesh, &bounds))
    return vring_mesh_sum(&solver->mesh, quantity, sources, targets, results);

  for (int d = 0; d < 3; d++) { /* the sources' bounds, which then stay the same from stage to stage */
    bounds.low[d] = fmin(bounds.low[d], (double)(box->first[d] + VRING_BOX_MARGIN) * box->spacing);
    bounds.high[d] =
        fmax(bounds.high[d], (double)(box->first[d] + box->nodes[d] - 1 - VRING_BOX_MARGIN) * box->spacing);
  }
  const vring_grid_shape wide = vring_box_around(&box->domain, box->spacing, &bounds);
  if (!suits_wide_mesh(box, &wide))
    return sum_inside(&solver->mesh, quantity, sources, targets, results, outside);
  TRY(vring_solver_fit_mesh(solver, &wide, &solver->wide_mesh));
  return vring_mesh_sum(&solver->wide_mesh, quantity, sources, targets, results);
}

static vring_status sum_in_plane(vring_solver *solver, vring_quantity quantity, const vring_table *sources,
                                 const vring_table *targets, vring_table *results, vring_table *outside) {
  TABLE(lifted_sources);
  TABLE(lifted_targets);
  TABLE(found);
  TRY(vring_lift_rows(sources, &lifted_sources));
  TRY(vring_lift_rows(targets, &lifted_targets));
  TRY(vring_table_create_like(&found, 3, targets));
  TRY(sum_in_space(solver, quantity, &lifted_sources, &lifted_targets, &found, outside));
  if (quantity == VRING_VELOCITY) return vring_lower_rows(&found, 2, results);

  const double area = quantity == VRING_VORTICITY ? square(solver->grid.shape.spacing) : 1;
  for (int64_t i = 0; i < found.count; i++) results->values[i] = -vring_row(&found, i)[1] / area;
  return VRING_OK;
}

vring_status vring_solver_sum(vring_solver *solver, vring_quantity quantity, const vring_table *sources,
                              const vring_table *targets, vring_table *results, vring_table *outside) {
  vring_table_free(outside);
  return vring_shape_is_flat(&solver->grid.shape)
             ? sum_in_plane(solver, quantity, sources, targets, results, outside)
             : sum_in_space(solver, quantity, sources, targets, results, outside);
}
