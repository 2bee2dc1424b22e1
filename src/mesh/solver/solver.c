#include "mesh/solver/solver.h"

void vring_owned_field_free(vring_owned_field *owned) {
  vring_scratch_free(&owned->memory);
  owned->field = (vring_node_field){0};
}

vring_status vring_owned_field_create(const vring_grid *grid, vring_symmetry symmetry, int64_t spare,
                                      vring_owned_field *owned) {
  vring_owned_field_free(owned);
  double *values = NEW(&owned->memory, double, vring_node_field_at(grid, symmetry, NULL).size + spare);
  owned->field = vring_node_field_at(grid, symmetry, values);
  return vring_scratch_status(&owned->memory);
}

void vring_solver_free_caches(vring_solver *solver) {
  for (int w = 0; w < LENGTH(solver->work); w++) vring_owned_field_free(&solver->work[w]);
  vring_mesh_free(&solver->mesh);
  vring_mesh_free(&solver->wide_mesh);
}

void vring_solver_free(vring_solver *solver) {
  vring_solver_free_caches(solver);
  vring_owned_field_free(&solver->strength);
  vring_owned_field_free(&solver->velocity);
}

/* The state and its backup, the velocity and the flux, and the fields of a transfer to points. */
double vring_solver_bytes(const vring_solver *solver, const vring_grid_shape *shape, int ranks) {
  const bool is_flat = vring_shape_is_flat(shape);
  const double doubles = (2 + solver->stepper_copies) * (is_flat ? 1 : 3) + 2 * (is_flat ? 2 : 3);
  return doubles * sizeof(double) * vring_shape_size(shape) + vring_mesh_bytes(shape, 1, ranks);
}

vring_status vring_solver_admit(const vring_solver *solver, const vring_grid_shape *shape) {
  if (vring_shape_is_too_long(shape))
    return FAIL("the mesh would need over %d nodes along a side, which is the limit", VRING_LARGEST_GRID);
  const double bytes = vring_solver_bytes(solver, shape, solver->comm->size);
  if (bytes <= solver->memory) return VRING_OK;
  TEXT(sizes);
  vring_text_add_bytes(&sizes, bytes);
  vring_text_add(&sizes, " of memory, and these ranks have ");
  vring_text_add_bytes(&sizes, fmax(solver->memory, 0));
  TEXT(nodes);
  vring_shape_describe(shape, &nodes);
  return FAIL("a mesh of %s would need %s for it", vring_text_string(&nodes), vring_text_string(&sizes));
}

vring_status vring_solver_work_field(vring_solver *solver, vring_work_space space, vring_symmetry symmetry,
                                     vring_node_field *field) {
  vring_owned_field *owned = &solver->work[space];
  if (owned->field.size < vring_node_field_at(&solver->grid, symmetry, NULL).size || !owned->field.values)
    TRY(vring_owned_field_create(&solver->grid, symmetry, 0, owned));
  *field = vring_node_field_at(&solver->grid, symmetry, owned->field.values);
  return VRING_OK;
}

/* In single precision the velocity is off by about 2e-7. That pays only once the modes outgrow the cache. */
vring_grid vring_solver_grid_of(const vring_solver *solver, const vring_grid_shape *shape) {
  const double single_tolerance = 1e-6;
  const double most_nodes = 1 << 18;
  const double most_places = 1 << 21; /* with the padding and the images */
  double places = 1;
  for (int d = 0; d < 3; d++) places *= vring_fft_axis_of(shape, d).length;
  vring_grid grid = vring_grid_of(solver->comm, shape,
                                  vring_interpolation_kernel_of(VRING_INTERPOLATION_M8_STAR).width / 2);
  grid.is_narrow =
      solver->tolerance >= single_tolerance && (vring_shape_size(shape) > most_nodes || places > most_places);
  return grid;
}

vring_status vring_solver_fit_mesh(const vring_solver *solver, const vring_grid_shape *shape,
                                   vring_mesh *mesh) {
  if (vring_shapes_match(shape, &mesh->grid.shape)) {
    mesh->grid.shape = *shape;
  } else {
    if (mesh == &solver->wide_mesh && vring_solver_admit(solver, shape) != VRING_OK)
      return FAIL(
          "the box outgrew its limit: %s. It must reach the tracers and samples; keep those nearer the "
          "vorticity",
          vring_error_message());
    const vring_grid grid = vring_solver_grid_of(solver, shape);
    vring_green_problem problem = vring_green_of_points(shape);
    problem.takes_differences = true;
    TRY(vring_mesh_create(&grid, &problem, solver->simd,
                          vring_interpolation_kernel_of(VRING_INTERPOLATION_M6_STAR), mesh));
  }
  mesh->poisson.transform.unit = solver->unit;
  return VRING_OK;
}
