#include "output/spectrum.h"

#include "kernels/gaussian_mixture.h"

static vring_status make_mesh(const vring_field *field, int64_t sources, vring_mesh *mesh, int *shells) {
  const double unit = 2 * M_PI / field->settings.period;
  *shells =
      (int)fmax(fmin(4 / (unit * field->kernel.shape.delta), fmax(cbrt((double)sources) / 2, 16)), 4) + 1;
  TRY(vring_mesh_create(field->team, field->simd, vring_grid_good_size(3 * *shells), field->settings.period,
                        (vring_window){.shape = VRING_WINDOW_SEMICIRCLE, .width = 8}, mesh));
  for (int k2 = 1; k2 <= *shells * *shells; k2++)
    mesh->smoothing[k2] = vring_kernel_transform(&field->kernel, k2 * unit * unit);
  return VRING_OK;
}

vring_status vring_energy_spectrum(vring_field *field, const vring_table *sources, vring_table *spectrum) {
  const double unit = 2 * M_PI / field->settings.period;
  MESH(own);
  vring_mesh *mesh = &own;
  int shells = field->settings.cells / 2;
  TRY(shells > 0 ? vring_field_cell_mesh(field, &mesh) : make_mesh(field, sources->total, &own, &shells));
  SCRATCH(scratch);
  double *energy = NEW(&scratch, double, shells);
  TRY(vring_scratch_status(&scratch));
  TRY(vring_mesh_spectrum(mesh, sources, shells, energy));

  const int64_t rows = shells - 1;
  const int64_t count = field->team->rank == 0 ? rows : 0;
  TRY(vring_table_create_like(spectrum, 2,
                              &(vring_table){.count = count, .first = rows - count, .total = rows}));
  for (int s = 1; s <= spectrum->count; s++) {
    vring_row(spectrum, s - 1)[0] = s * unit;
    vring_row(spectrum, s - 1)[1] = energy[s] / unit;
  }
  return VRING_OK;
}
