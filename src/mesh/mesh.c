#include "mesh/mesh.h"

#include <stdlib.h>

/* One over the window's Fourier transform, by the midpoint rule. An interpolating window is left as it is. */
static double sharpening_at(vring_window window, double radians_per_node) {
  enum { POINTS = 400 };
  if (window.shape != VRING_WINDOW_SEMICIRCLE) return 1;
  double integral = 0;
  for (int i = 0; i < POINTS; i++) {
    const double distance = (i + 0.5) * window.width / (2 * POINTS);
    integral +=
        vring_semicircle(window.width, distance) * cos(radians_per_node * distance) * window.width / POINTS;
  }
  return 1 / integral;
}

vring_status vring_mesh_create(vring_team *team, const vring_simd *simd, int n, double period,
                               vring_window window, vring_mesh *mesh) {
  vring_mesh_free(mesh);
  *mesh = (vring_mesh){.simd = simd, .window = window, .highest_k2 = 3 * (n / 2) * (n / 2)};
  TRY(vring_grid_create(team, n, period, &mesh->grid));
  mesh->smoothing = NEW(&mesh->grid.memory, double, mesh->highest_k2 + 1);
  mesh->sharpening = NEW(&mesh->grid.memory, double, n / 2 + 1);
  TRY(vring_grid_new_field(&mesh->grid, 1, &mesh->strength));
  TRY(vring_grid_new_field(&mesh->grid, 1, &mesh->result));
  for (int k2 = 1; k2 <= mesh->highest_k2; k2++) mesh->smoothing[k2] = 1;
  /* The highest mode of an even grid has no derivative, and is dropped. */
  for (int k = 0; 2 * k < n; k++) mesh->sharpening[k] = sharpening_at(window, 2 * M_PI * k / n);
  return VRING_OK;
}

void vring_mesh_free(vring_mesh *mesh) {
  vring_grid_free(&mesh->grid);
  *mesh = (vring_mesh){0};
}

typedef struct {
  const vring_mesh *mesh;
  vring_mode_map map;
} mapping;

static inline double complex times_i(double complex z) { return COMPLEX(-cimag(z), creal(z)); }

/* psi = omega / k^2, u = i k x psi, and row i of the gradient is i k u_i. */
static void map_modes(void *context, int x, int y, double complex *const v[3]) {
  const vring_mesh *mesh = ((const mapping *)context)->mesh;
  const vring_mode_map map = ((const mapping *)context)->map;
  const double period = mesh->grid.period;
  const double unit = 2 * M_PI / period;
  const double scale =
      square(mesh->sharpening[abs(x)] * mesh->sharpening[abs(y)] / unit) / (period * period * period);

  for (int z = 0; z <= mesh->grid.n / 2; z++) {
    const int k2 = x * x + y * y + z * z;
    const double k[3] = {unit * x, unit * y, unit * z};
    const double factor = scale * square(mesh->sharpening[z]) * mesh->smoothing[k2] / (k2 > 0 ? k2 : 1);
    const double complex psi[3] = {factor * v[0][z], factor * v[1][z], factor * v[2][z]};
    const double complex curl[3] = {k[1] * psi[2] - k[2] * psi[1], k[2] * psi[0] - k[0] * psi[2],
                                    k[0] * psi[1] - k[1] * psi[0]};
    for (int c = 0; c < 3; c++) {
      v[c][z] = map == VRING_TO_VELOCITY         ? times_i(curl[c])
                : map == VRING_TO_POTENTIAL      ? psi[c]
                : map == VRING_TO_DIVERGENT_PART ? k[c] * (k[0] * psi[0] + k[1] * psi[1] + k[2] * psi[2])
                                                 : -k[c] * curl[map - VRING_TO_GRADIENT];
    }
  }
}

vring_status vring_mesh_map(vring_mesh *mesh, vring_mode_map map) {
  return vring_grid_filter(&mesh->grid, mesh->strength, map_modes, &(mapping){.mesh = mesh, .map = map},
                           mesh->result);
}

vring_status vring_mesh_spread(vring_mesh *mesh, vring_window window, const vring_table *sources) {
  TRANSFER(transfer);
  TRY(vring_transfer_create(&mesh->grid, mesh->simd, window, sources, &transfer));
  vring_transfer_spread(&transfer, mesh->strength);
  return VRING_OK;
}

vring_status vring_mesh_sum(vring_mesh *mesh, vring_quantity quantity, const vring_table *sources,
                            const vring_table *targets, vring_table *results) {
  TRY(vring_mesh_spread(mesh, mesh->window, sources));
  TRANSFER(transfer);
  TRY(vring_transfer_create(&mesh->grid, mesh->simd, mesh->window, targets, &transfer));
  for (int part = 0; 3 * part < results->width; part++) {
    TRY(vring_mesh_map(
        mesh, quantity == VRING_POTENTIAL ? VRING_TO_POTENTIAL : (vring_mode_map)(VRING_TO_VELOCITY + part)));
    TRY(vring_transfer_gather(&transfer, mesh->result, 1, results, 3 * part));
  }
  return VRING_OK;
}

typedef struct {
  const vring_mesh *mesh;
  int shells;
  double *energy; /* [own row of y][shell] */
} binning;

static void bin_modes(void *context, int x, int y, double complex *const v[3]) {
  const binning *bins = context;
  const vring_mesh *mesh = bins->mesh;
  double *energy = bins->energy + (wrap_index(y, mesh->grid.n) - mesh->grid.first_plane) * bins->shells;
  map_modes(&(mapping){.mesh = mesh, .map = VRING_TO_VELOCITY}, x, y, v);
  for (int z = 0; z <= mesh->grid.n / 2; z++) {
    const int shell = (int)lround(sqrt(x * x + y * y + z * z));
    /* map_modes made up for a gathering that does not follow here. */
    const double sharpened =
        square(mesh->sharpening[abs(x)] * mesh->sharpening[abs(y)] * mesh->sharpening[z]);
    for (int c = 0; c < 3 && shell < bins->shells && sharpened > 0; c++)
      energy[shell] += (z > 0 ? 1 : 0.5) * (square(creal(v[c][z])) + square(cimag(v[c][z]))) / sharpened;
  }
}

vring_status vring_mesh_spectrum(vring_mesh *mesh, const vring_table *sources, int shells, double *energy) {
  SCRATCH(scratch);
  binning bins = {
      .mesh = mesh, .shells = shells, .energy = NEW(&scratch, double, (int64_t)mesh->grid.planes *shells)};
  TRY(vring_scratch_status(&scratch));
  TRY(vring_mesh_spread(mesh, mesh->window, sources));
  TRY(vring_grid_filter(&mesh->grid, mesh->strength, bin_modes, &bins, NULL));
  for (int s = 0; s < shells; s++) {
    energy[s] = 0;
    for (int y = 0; y < mesh->grid.planes; y++) energy[s] += bins.energy[y * shells + s];
  }
  return vring_sum(mesh->grid.team, energy, shells);
}
