#include "modules/bodies/forcing/impulses.h"

enum { MARGIN = VRING_DELTA_REACH + 2 }; /* of nodes round the markers */

/* An upper bound on the eigenvalues of M V, for the markers' volumes V. They reach 1 inside a solid. */
static const double highest_eigenvalue = 1.15;

/* The domain for the bodies' own mesh. It leaves out a mirror or a period that is far away compared with
 * the bodies' size. That makes the mesh smaller, and later steps correct the small error. */
static vring_domain domain_around(const vring_domain *whole, double spacing, const vring_bounds *bounds) {
  double size = 0;
  for (int d = 0; d < 3; d++) size = fmax(size, bounds->high[d] - bounds->low[d] + 2 * MARGIN * spacing);
  vring_domain near = *whole;
  for (int d = 0; d < 3; d++) {
    vring_axis *axis = &near.axis[d];
    if (axis->period - (bounds->high[d] - bounds->low[d]) > 2 * size) axis->period = 0;
    axis->mirrored[VRING_LOW_END] &= bounds->low[d] - axis->mirror[VRING_LOW_END] < size;
    axis->mirrored[VRING_HIGH_END] &= axis->mirror[VRING_HIGH_END] - bounds->high[d] < size;
  }
  return near;
}

static bool ends_match(const vring_domain *a, const vring_domain *b) {
  bool match = true;
  for (int d = 0; d < 3; d++)
    match &= a->axis[d].period == b->axis[d].period &&
             memcmp(a->axis[d].mirrored, b->axis[d].mirrored, sizeof a->axis[d].mirrored) == 0;
  return match;
}

static vring_status fit_mesh(const vring_solver *solver, vring_interpolation_kernel interpolation,
                             const vring_bounds *bounds, vring_mesh *mesh) {
  const double h = solver->grid.shape.spacing;
  const vring_domain domain = domain_around(&solver->grid.shape.domain, h, bounds);
  const vring_grid_shape shape = vring_shape_around(&domain, h, bounds, MARGIN);
  if (vring_shapes_match(&shape, &mesh->grid.shape) && ends_match(&domain, &mesh->grid.shape.domain)) {
    mesh->grid.shape = shape;
    return VRING_OK;
  }
  const vring_grid grid = vring_grid_of(solver->comm, &shape, interpolation.width / 2);
  vring_green_problem problem = vring_green_of_points(&shape);
  problem.takes_differences = true;
  return vring_mesh_create(&grid, &problem, solver->simd, interpolation, mesh);
}

/* Reduces the volumes of markers that are crowded, as on the two faces of a thin plate. */
static vring_status share_volumes(vring_mesh *mesh, vring_table *points, vring_table *found,
                                  vring_transfer *transfer) {
  const double cell = vring_shape_cell(&mesh->grid.shape);
  vring_forcing_point *point = vring_forcing_points(points);
  for (int64_t i = 0; i < points->count; i++)
    point[i].impulse[0] = point[i].volume / (cell * square(vring_delta_kernel_share(&mesh->grid.shape)));
  MESH_FIELD(density);
  TRY(vring_mesh_add_field(mesh, (vring_grid_field){"density", 1, .symmetry = {VRING_SCALARS}}, &density));
  TRY(vring_transfer_create(
      &mesh->grid, mesh->simd, mesh->interpolation, points,
      (vring_column){COLUMN_FIELDS("density", vring_forcing_point, impulse), .symmetry = VRING_SCALARS},
      transfer));
  TRY(vring_transfer_spread(transfer, density));
  TRY(vring_transfer_gather(transfer, density, found, vring_column_of("density", 3)));
  for (int64_t i = 0; i < points->count; i++) point[i].volume /= fmax(vring_row(found, i)[0], 1);
  return VRING_OK;
}

static vring_status find_velocity(vring_mesh *mesh, vring_transfer *transfer, vring_table *velocity) {
  MESH_FIELD(impulse);
  MESH_FIELD(induced);
  TRY(vring_mesh_add_field(mesh, (vring_grid_field){"impulse", 1, .symmetry = {VRING_POLAR}}, &impulse));
  TRY(vring_transfer_renew(transfer, VRING_POLAR));
  TRY(vring_transfer_spread(transfer, impulse));
  TRY(vring_mesh_solve(mesh, impulse, VRING_IMPULSE_TO_VELOCITY, &induced));
  return vring_transfer_gather(transfer, induced, velocity, vring_velocity_column(3));
}

double vring_impulses_gain(int degree) { return 2.0 / 3 * degree * (degree + 1) / highest_eigenvalue; }

vring_status vring_impulses_find(const vring_solver *solver, const vring_bounds *bounds, int degree,
                                 vring_mesh *mesh, vring_table *points) {
  TABLE(found);
  TABLE(total);
  TRANSFER(transfer); /* one serves all rounds, which then need no collective */
  TRY(vring_table_create(&found, 3, points->count));
  TRY(vring_table_create(&total, 3, points->count));
  TRY(fit_mesh(solver, vring_interpolation_kernel_of(VRING_DELTA_KERNEL), bounds, mesh));
  TRY(share_volumes(mesh, points, &found, &transfer));

  /* Until the end, `impulse` is the latest term of the total. */
  vring_forcing_point *point = vring_forcing_points(points);
  for (int k = 0; k < degree; k++) {
    const double kept = k > 0 ? (2.0 * k - 1) / (2 * k + 3) : 0;
    const double gain = (8.0 * k + 4) / (2 * k + 3) / highest_eigenvalue;
    if (k > 0) TRY(find_velocity(mesh, &transfer, &found));
    for (int64_t i = 0; i < points->count; i++) {
      if (k > 0) {
        add_scaled3(point[i].slip, -1 / square(vring_delta_kernel_share(&mesh->grid.shape)),
                    vring_row(&found, i));
        vring_add_along_wall(&point[i], -point[i].compliance, point[i].impulse, point[i].slip);
      }
      /* Along the wall the weight is 1 / (1 / V + B), which keeps the eigenvalues within their bound. */
      const double weight = gain * point[i].volume;
      for (int d = 0; d < 3; d++)
        point[i].impulse[d] = kept * point[i].impulse[d] + weight * point[i].slip[d];
      vring_add_along_wall(&point[i], weight * (1 / (1 + point[i].volume * point[i].compliance) - 1),
                           point[i].slip, point[i].impulse);
      add_scaled3(vring_row(&total, i), 1, point[i].impulse);
    }
  }
  for (int64_t i = 0; i < points->count; i++) vring_copy_row(point[i].impulse, vring_row(&total, i), 3);
  return VRING_OK;
}
