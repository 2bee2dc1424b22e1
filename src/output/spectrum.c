#include "output/spectrum.h"

#include "kernels/gaussian_mixture.h"

static vring_status make_mesh(const vring_field *field, double period, int64_t sources, vring_mesh *mesh,
                              int *shells) {
  const double unit = 2 * M_PI / period;
  *shells =
      (int)fmax(fmin(4 / (unit * field->kernel.shape.delta), fmax(cbrt((double)sources) / 2, 16)), 4) + 1;
  const vring_interpolation_kernel interpolation = {.shape = VRING_INTERPOLATION_SEMICIRCLE, .width = 8};
  const vring_grid_shape shape = vring_shape_of_cube(period, vring_good_size(3 * *shells));
  const vring_grid grid = vring_grid_of(field->comm, &shape, interpolation.width / 2);
  TRY(vring_mesh_create(&grid, NULL, field->simd, interpolation, mesh));

  const int count = *shells * *shells + 1;
  SCRATCH(scratch);
  double *smoothing = NEW(&scratch, double, count);
  TRY(vring_scratch_status(&scratch));
  /* The energy is u . (smoothed u), so each of the two factors takes the root of the kernel's transform. */
  for (int k2 = 1; k2 < count; k2++)
    smoothing[k2] = sqrt(fmax(vring_kernel_transform(&field->kernel, k2 * unit * unit), 0));
  vring_poisson_smooth(&mesh->poisson, smoothing, count);
  return VRING_OK;
}

vring_status vring_energy_spectrum(vring_field *field, const vring_table *sources, vring_table *spectrum) {
  const double period = vring_domain_cube(&field->settings.domain);
  const double unit = 2 * M_PI / period;
  MESH(own);
  vring_solver *solver = field->solver;
  vring_mesh *mesh = solver ? &solver->mesh : &own;
  int shells = solver ? solver->grid.shape.nodes[0] / 2 : 0;
  if (solver) {
    TRY(vring_solver_fit_mesh(solver, &solver->grid.shape, mesh));
    TRY(vring_transform_forward(&mesh->poisson.transform, &solver->strength.field, false));
  } else {
    TRY(make_mesh(field, period, sources->total, mesh, &shells));
    TRY(vring_mesh_spread(mesh, mesh->interpolation, sources));
    TRY(vring_mesh_transform(mesh, mesh->strength, false));
  }
  SCRATCH(scratch);
  double *energy = NEW(&scratch, double, shells);
  TRY(vring_scratch_status(&scratch));
  TRY(vring_poisson_spectrum(&mesh->poisson, shells, energy));

  const int64_t rows = shells - 1;
  const int64_t count = field->comm->rank == 0 ? rows : 0;
  TRY(vring_table_create_like(spectrum, 2,
                              &(vring_table){.count = count, .first = rows - count, .total = rows}));
  for (int s = 1; s <= spectrum->count; s++) {
    vring_row(spectrum, s - 1)[0] = s * unit;
    vring_row(spectrum, s - 1)[1] = energy[s] / unit;
  }
  return VRING_OK;
}
