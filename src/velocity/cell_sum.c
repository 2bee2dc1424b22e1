#include "velocity/cell_sum.h"

enum { INDEX_COLUMN = 3 };

static bool is_inside(const vring_mesh *mesh, const vring_bounds *bounds) {
  return vring_shape_holds(&mesh->grid.shape, bounds, mesh->window.width / 2);
}

static vring_status part_targets(const vring_mesh *mesh, const vring_table *targets, vring_table *inside,
                                 vring_table *outside) {
  TRY(vring_table_create(inside, INDEX_COLUMN + 1, 0));
  TRY(vring_table_create(outside, INDEX_COLUMN + 1, 0));
  for (int64_t i = 0; i < targets->count; i++) {
    const double *x = vring_row(targets, i);
    vring_bounds point = VRING_NO_BOUNDS;
    vring_bounds_add(&mesh->grid.shape.domain, x, &point);
    vring_table_append(is_inside(mesh, &point) ? inside : outside, (double[]){x[0], x[1], x[2], (double)i});
  }
  return vring_table_commit_both(mesh->grid.team, inside, outside);
}

void vring_cell_place_results(const vring_table *part, const vring_table *found, vring_table *results) {
  for (int64_t i = 0; i < found->count; i++)
    vring_copy_row(vring_row(results, (int64_t)vring_row(part, i)[INDEX_COLUMN]), vring_row(found, i),
                   found->width);
}

static vring_status sum_inside(vring_mesh *mesh, vring_quantity quantity, const vring_table *sources,
                               const vring_table *inside, vring_table *results) {
  if (inside->total == 0) return VRING_OK;
  TABLE(found);
  TRY(vring_table_create_like(&found, results->width, inside));
  TRY(vring_mesh_sum(mesh, quantity, sources, inside, &found));
  vring_cell_place_results(inside, &found, results);
  return VRING_OK;
}

vring_status vring_cell_sum(vring_cells *cells, vring_quantity quantity, const vring_table *sources,
                            const vring_table *targets, vring_table *results, vring_table *outside) {
  const vring_domain *domain = &cells->home.domain;
  vring_bounds bounds = VRING_NO_BOUNDS;
  vring_table_free(outside);
  TRY(vring_bounds_widen(cells->team, domain, sources, &bounds));
  TRY(vring_cells_fit(cells, &bounds, &cells->mesh));
  TRY(vring_bounds_widen(cells->team, domain, targets, &bounds));
  if (is_inside(&cells->mesh, &bounds))
    return vring_mesh_sum(&cells->mesh, quantity, sources, targets, results);

  if (vring_domain_repeats(domain)) {
    TRY(vring_cells_fit(cells, &bounds, &cells->wide_mesh));
    return vring_mesh_sum(&cells->wide_mesh, quantity, sources, targets, results);
  }
  TABLE(inside);
  TRY(part_targets(&cells->mesh, targets, &inside, outside));
  return sum_inside(&cells->mesh, quantity, sources, &inside, results);
}
