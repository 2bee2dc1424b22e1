#include "velocity/ewald/long_range.h"

#include "mesh/plane.h"

static vring_status fit_mesh(const vring_ewald_problem *problem, const vring_ewald_split *split,
                             vring_long_range *kept) {
  if (kept->xi == split->xi && vring_shapes_match(&split->shape, &kept->mesh.grid.shape)) {
    kept->mesh.grid.shape = split->shape;
    return VRING_OK;
  }
  if (vring_shape_is_too_long(&split->shape))
    return FAIL("the mesh would need over %d nodes along a side, which is the limit", VRING_LARGEST_GRID);

  vring_green_problem green = {.kernel = problem->kernel, .xi = split->xi};
  vring_copy_row(green.cell, split->cell, 3);
  vring_grid grid = vring_grid_of(problem->team, &split->shape, split->window.width / 2);
  grid.is_narrow = vring_ewald_may_be_single(problem);
  kept->xi = split->xi;
  return vring_mesh_create(&grid, &green, problem->simd, split->window, &kept->mesh);
}

static vring_status count_in_nodes(const vring_ewald_split *split, const vring_table *rows,
                                   vring_table *copy) {
  TRY(vring_shape_is_flat(&split->shape) ? vring_lift_rows(rows, copy)
                                         : vring_table_columns(rows, 0, rows->width, copy));
  for (int64_t i = 0; i < copy->count; i++)
    for (int d = 0; d < 3; d++)
      vring_row(copy, i)[d] = (vring_row(copy, i)[d] - split->origin[d]) / split->cell[d];
  return VRING_OK;
}

/* Single precision, in the short range or in messages, would turn a difference in the last bit of a state
 * into one of 1e-7. So the spreading, which alone depends on the ranks, is made exact for nodes that get up
 * to 6e4 of the largest strength. */
static vring_status choose_quantum(const vring_ewald_problem *problem, const vring_table *sources,
                                   double *quantum) {
  *quantum = 0;
  if (!vring_ewald_may_be_single(problem)) return VRING_OK;
  double largest = vring_table_largest(sources, 3);
  TRY(vring_max(problem->team, &largest, 1));
  *quantum = ldexp(power_of_2_above(largest), -37);
  return VRING_OK;
}

vring_status vring_long_range_sum(const vring_ewald_problem *problem, const vring_ewald_split *split,
                                  vring_long_range *kept, vring_quantity quantity, const vring_table *sources,
                                  const vring_table *targets, vring_table *results) {
  TABLE(source_copy);
  TABLE(target_copy);
  TRY(fit_mesh(problem, split, kept));
  TRY(choose_quantum(problem, sources, &kept->mesh.quantum));
  TRY(count_in_nodes(split, sources, &source_copy));
  TRY(count_in_nodes(split, targets, &target_copy));
  if (!vring_shape_is_flat(&split->shape))
    return vring_mesh_sum(&kept->mesh, quantity, &source_copy, &target_copy, results);

  TABLE(found);
  TRY(vring_table_create_like(&found, 3, targets));
  TRY(vring_mesh_sum(&kept->mesh, quantity, &source_copy, &target_copy, &found));
  if (quantity == VRING_VELOCITY) return vring_lower_rows(&found, 2, results);
  for (int64_t i = 0; i < found.count; i++) results->values[i] = -vring_row(&found, i)[1];
  return VRING_OK;
}
