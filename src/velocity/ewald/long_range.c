#include "velocity/ewald/long_range.h"

#include "mesh/grid/plane.h"

static bool have_same_blocks(const vring_grid *one, const vring_grid *other) {
  for (int d = 0; d < 2; d++)
    for (int part = 0; part < one->parts[d]; part++)
      if (vring_grid_block(one, d, part).count != vring_grid_block(other, d, part).count) return false;
  return true;
}

vring_status vring_long_range_fit(const vring_ewald_problem *problem, const vring_ewald_split *split,
                                  const vring_ewald_blocks *blocks, vring_long_range *kept) {
  if (vring_shape_is_too_long(&split->shape))
    return FAIL("the mesh would need over %d nodes along a side, which is the limit", VRING_LARGEST_GRID);
  vring_grid grid = vring_grid_of(problem->comm, &split->shape, split->interpolation.width / 2);
  grid.is_narrow = vring_ewald_may_be_single(problem);
  if (blocks && blocks->cuts && vring_shapes_match(&split->shape, &blocks->shape))
    vring_grid_cut_at(&grid, blocks->cuts);
  if (kept->xi == split->xi && vring_shapes_match(&split->shape, &kept->mesh.grid.shape) &&
      have_same_blocks(&grid, &kept->mesh.grid)) {
    kept->mesh.grid.shape = split->shape;
    return VRING_OK;
  }

  vring_long_range_free(kept);
  if (grid.cuts[0]) { /* the mesh may outlast the blocks */
    int *cuts = NEW(&kept->cut_memory, int, vring_grid_cut_count(&grid));
    TRY(vring_scratch_status(&kept->cut_memory));
    vring_grid_cut_at(&grid, memcpy(cuts, grid.cuts[0], (size_t)vring_grid_cut_count(&grid) * sizeof *cuts));
  }
  vring_green_problem green = {.kernel = problem->kernel, .xi = split->xi};
  vring_copy_row(green.cell, split->cell, 3);
  kept->xi = split->xi;
  return vring_mesh_create(&grid, &green, problem->simd, split->interpolation, &kept->mesh);
}

void vring_long_range_free(vring_long_range *kept) {
  vring_mesh_free(&kept->mesh);
  vring_scratch_free(&kept->cut_memory);
}

/* Within one period, so that a rank sees at a glance which points are in its block. */
static vring_status count_in_nodes(const vring_ewald_split *split, const vring_table *rows,
                                   vring_table *copy) {
  const bool is_flat = vring_shape_is_flat(&split->shape);
  TRY(is_flat ? vring_lift_rows(rows, copy) : vring_table_create_unset(copy, rows->width, rows->count));
  if (is_flat) rows = copy;
  double period[3];
  for (int d = 0; d < 3; d++) period[d] = split->shape.domain.axis[d].period;

  for (int64_t i = 0; i < copy->count; i++) {
    const double *row = vring_row(rows, i);
    double *counted = vring_row(copy, i);
    for (int d = 0; d < 3; d++) {
      const double place = (row[d] - split->origin[d]) / split->cell[d];
      const bool wraps = period[d] > 0 && (place < 0 || place >= period[d]) && fabs(place) < 1e15;
      counted[d] = wraps ? place - period[d] * floor(place / period[d]) : place;
    }
    if (copy->width >= 6) vring_copy_row(counted + 3, row + 3, 3);
  }
  return VRING_OK;
}

/* Rounding to single precision, in the short range or in the transforms, would amplify a difference in the
 * last bit to one of 1e-7. Only the spreading depends on the ranks, so it is made exact: it adds multiples of
 * a power of 2, for nodes that get up to 6e4 times the largest strength. */
vring_status vring_long_range_quantum(const vring_ewald_problem *problem, const vring_table *sources,
                                      double *quantum) {
  *quantum = 0;
  if (!vring_ewald_may_be_single(problem)) return VRING_OK;
  double largest = vring_table_largest(sources, 3);
  TRY(vring_max(problem->comm, &largest, 1));
  *quantum = ldexp(power_of_2_above(largest), -VRING_QUANTUM_BITS);
  return VRING_OK;
}

vring_status vring_long_range_sum(const vring_ewald_split *split, vring_mesh *mesh, vring_quantity quantity,
                                  const vring_table *sources, const vring_table *targets,
                                  vring_table *results) {
  TABLE(source_copy);
  TABLE(target_copy);
  TRY(count_in_nodes(split, sources, &source_copy));
  TRY(count_in_nodes(split, targets, &target_copy));
  if (!vring_shape_is_flat(&split->shape))
    return vring_mesh_sum(mesh, quantity, &source_copy, &target_copy, results);

  TABLE(found);
  TRY(vring_table_create_like(&found, 3, targets));
  TRY(vring_mesh_sum(mesh, quantity, &source_copy, &target_copy, &found));
  if (quantity == VRING_VELOCITY) return vring_lower_rows(&found, 2, results);
  for (int64_t i = 0; i < found.count; i++) results->values[i] = -vring_row(&found, i)[1];
  return VRING_OK;
}
