#include "mesh/solver/points.h"

/* A transfer knows only the lattice, so the points move by the nodes' drift in reverse. */
static vring_status create_transfer(vring_solver *solver, vring_interpolation_type interpolation,
                                    const vring_table *points, vring_column spread, vring_table *moved,
                                    vring_transfer *transfer) {
  if (norm3(solver->drift) > 0) {
    TRY(vring_table_extract(points, vring_column_of("point", points->width), moved));
    for (int64_t i = 0; i < moved->count; i++) add_scaled3(vring_row(moved, i), -1, solver->drift);
    points = moved;
  }
  TRY(vring_solver_fit_mesh(solver, &solver->grid.shape, &solver->mesh));
  return vring_transfer_create(&solver->mesh.grid, solver->simd, vring_interpolation_kernel_of(interpolation),
                               points, spread, transfer);
}

vring_status vring_solver_spread(vring_solver *solver, vring_interpolation_type interpolation,
                                 const vring_table *points, vring_column column, double factor,
                                 const vring_node_field *field) {
  TABLE(moved);
  TRANSFER(transfer);
  MESH_FIELD(spread);
  TRY(create_transfer(solver, interpolation, points, column, &moved, &transfer));
  TRY(vring_mesh_add_field(&solver->mesh, (vring_grid_field){column.name, 1, .symmetry = {column.symmetry}},
                           &spread));
  TRY(vring_transfer_spread(&transfer, spread));
  const vring_node_field nodes = vring_node_field_over(&solver->mesh.grid, spread);
  vring_node_field_copy(&solver->grid, &nodes, factor, true, field);
  return VRING_OK;
}

vring_status vring_solver_gather(vring_solver *solver, vring_interpolation_type interpolation,
                                 const vring_node_field *field, const vring_table *points,
                                 vring_table *results, vring_column column) {
  TABLE(moved);
  TRANSFER(transfer);
  MESH_FIELD(with_ghosts);
  TRY(create_transfer(solver, interpolation, points, VRING_NO_COLUMN, &moved, &transfer));
  TRY(vring_mesh_add_field(&solver->mesh, (vring_grid_field){column.name, 1, .symmetry = {field->symmetry}},
                           &with_ghosts));
  const vring_node_field nodes = vring_node_field_over(&solver->mesh.grid, with_ghosts);
  vring_node_field_copy(&solver->grid, field, 1, false, &nodes);
  return vring_transfer_gather(&transfer, with_ghosts, results, column);
}

vring_status vring_solver_divergent_part(vring_solver *solver, const vring_table *sources,
                                         vring_table *part) {
  vring_mesh *mesh = &solver->mesh;
  TABLE(moved);
  TRANSFER(transfer);
  MESH_FIELD(strength);
  MESH_FIELD(divergent);
  TRY(create_transfer(solver, VRING_INTERPOLATION_M6_STAR, sources, vring_strength_column(3), &moved,
                      &transfer));
  TRY(vring_mesh_add_field(mesh, (vring_grid_field){"strength", 1, .symmetry = {VRING_AXIAL}}, &strength));
  TRY(vring_transfer_spread(&transfer, strength));
  TRY(vring_mesh_solve(mesh, strength, VRING_TO_DIVERGENT_PART, &divergent));
  TRY(vring_transfer_gather(&transfer, divergent, part, vring_column_of("divergent part", 3)));
  for (int64_t i = 0; i < part->count; i++) {
    const double volume =
        vring_shape_cell(&mesh->grid.shape) * vring_domain_share(solver->domain, vring_row(sources, i));
    for (int c = 0; c < 3; c++) vring_row(part, i)[c] *= volume;
  }
  return VRING_OK;
}
