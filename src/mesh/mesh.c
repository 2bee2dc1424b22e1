#include "mesh/mesh.h"

double vring_mesh_bytes(const vring_grid_shape *shape, int vectors, int ranks) {
  const double fields = (double)vectors * VRING_NODE_WIDTH * sizeof(double) * 1.25; /* with their ghosts */
  const vring_fft_axis x = vring_fft_axis_of(shape, 0);
  const double lines = (double)vring_fft_axis_of(shape, 1).modes * vring_fft_axis_of(shape, 2).modes;
  const double buffers = ranks > 1 ? 2 : 1;
  return fields * vring_shape_size(shape) +
         lines * (buffers * x.nodes * 3 * sizeof(double complex) + x.length / 2.0 * sizeof(double));
}

vring_status vring_mesh_create(const vring_grid *grid, const vring_green_problem *problem,
                               const vring_simd *simd, vring_interpolation_kernel interpolation,
                               vring_mesh *mesh) {
  vring_mesh_free(mesh);
  *mesh = (vring_mesh){.grid = *grid, .simd = simd, .interpolation = interpolation};
  const vring_green_problem points = vring_green_of_points(&grid->shape);
  return vring_poisson_create(&mesh->grid, simd, problem ? problem : &points, interpolation, &mesh->poisson);
}

void vring_mesh_free(vring_mesh *mesh) {
  vring_poisson_free(&mesh->poisson);
  vring_scratch_free(&mesh->memory);
  *mesh = (vring_mesh){0};
}

vring_status vring_mesh_add_field(vring_mesh *mesh, vring_grid_field like, vring_grid_field **field) {
  for (vring_grid_field *slot = mesh->fields; slot < mesh->fields + VRING_MOST_MESH_FIELDS; slot++) {
    if (slot->name || (slot->values && slot->vectors != like.vectors)) continue;
    like.values = slot->values;
    if (!like.values) TRY(vring_grid_allocate(&mesh->grid, &mesh->memory, &like));
    vring_invalidate_ghosts(&like);
    *slot = like;
    *field = slot;
    return VRING_OK;
  }
  return FAIL("the mesh has no place for its field \"%s\"", like.name);
}

void vring_mesh_drop_field(vring_grid_field **field) {
  if (*field) (*field)->name = NULL;
  *field = NULL;
}

vring_status vring_mesh_add_strength(vring_mesh *mesh) {
  const vring_grid_field strength = {"strength", 1, .symmetry = {VRING_AXIAL}};
  return mesh->strength ? VRING_OK : vring_mesh_add_field(mesh, strength, &mesh->strength);
}

vring_status vring_mesh_transform(vring_mesh *mesh, const vring_grid_field *source, bool keeps) {
  const vring_node_field nodes = vring_node_field_over(&mesh->grid, source);
  return vring_transform_forward(&mesh->poisson.transform, &nodes, keeps);
}

static vring_status add_induced_field(vring_mesh *mesh, vring_mode_map map, vring_grid_field **result) {
  TRY(vring_mesh_add_field(mesh, vring_field_of_map(map), result));
  const vring_node_field nodes = vring_node_field_over(&mesh->grid, *result);
  return vring_poisson_solve(&mesh->poisson, map, &nodes);
}

vring_status vring_mesh_solve(vring_mesh *mesh, const vring_grid_field *source, vring_mode_map map,
                              vring_grid_field **result) {
  TRY(vring_mesh_transform(mesh, source, false));
  return add_induced_field(mesh, map, result);
}

vring_status vring_mesh_spread(vring_mesh *mesh, vring_interpolation_kernel interpolation,
                               const vring_table *sources) {
  TRANSFER(transfer);
  TRY(vring_mesh_add_strength(mesh));
  TRY(vring_transfer_create(&mesh->grid, mesh->simd, interpolation, sources, vring_strength_column(3),
                            &transfer));
  transfer.quantum = mesh->quantum;
  return vring_transfer_spread(&transfer, mesh->strength);
}

vring_status vring_mesh_sum(vring_mesh *mesh, vring_quantity quantity, const vring_table *sources,
                            const vring_table *targets, vring_table *results) {
  const int vectors = results->width / 3;
  TRANSFER(transfer); /* before the spreading, after which its collective would wait for the slowest rank */
  TRY(vring_transfer_create(&mesh->grid, mesh->simd, mesh->interpolation, targets, VRING_NO_COLUMN,
                            &transfer));
  TRY(vring_mesh_spread(mesh, mesh->interpolation, sources));
  if (quantity == VRING_VORTICITY)
    return vring_transfer_gather(&transfer, mesh->strength, results, vring_column_of("strength", 3));

  TRY(vring_mesh_transform(mesh, mesh->strength, vectors > 1));
  for (int v = 0; v < vectors; v++) {
    const vring_mode_map map =
        quantity == VRING_POTENTIAL ? VRING_TO_POTENTIAL : (vring_mode_map)(VRING_TO_VELOCITY + v);
    MESH_FIELD(field);
    TRY(add_induced_field(mesh, map, &field));
    TRY(vring_transfer_gather(&transfer, field, results,
                              (vring_column){.name = field->name, .first = 3 * v, .components = 3}));
  }
  return VRING_OK;
}
