#include "velocity/mesh/vortex_in_cell.h"

/* d(alpha_i)/dt = d(alpha_j u_i)/dx_j + viscosity Laplacian(alpha_i), by central differences of fourth order.
 * Written as (alpha . grad) u, the stretching would feed the divergence wherever the grid is too coarse. */
static void change_along_line(const vring_mesh *mesh, double viscosity, int64_t x, int64_t y) {
  const vring_grid *grid = &mesh->grid;
  const int64_t n = grid->n, line = grid->line_stride, start = x * grid->plane_stride + y * line;
  const double first = 1 / (12 * grid->spacing), second = viscosity * first / grid->spacing;
  const int64_t steps[4] = {-2, -1, 1, 2};
  int64_t offset[3][4];
  for (int s = 0; s < 4; s++)
    offset[0][s] = steps[s] * grid->plane_stride, offset[1][s] = (wrap_index(y + steps[s], n) - y) * line;
  for (int64_t z = 0; z < n; z++) {
    for (int s = 0; s < 4 && (z < 3 || z > n - 3); s++)
      offset[2][s] = (wrap_index(z + steps[s], n) - z) * VRING_NODE_WIDTH;
    const double *alpha = mesh->strength + start + z * VRING_NODE_WIDTH,
                 *u = mesh->result + start + z * VRING_NODE_WIDTH;
    double change[VRING_NODE_WIDTH];
    for (int c = 0; c < VRING_NODE_WIDTH; c++) change[c] = -90 * second * alpha[c];
    for (int d = 0; d < 3; d++) {
      const int64_t *at = offset[d];
#pragma omp simd
      for (int c = 0; c < VRING_NODE_WIDTH; c++) {
        change[c] +=
            first * (8 * (alpha[at[2] + d] * u[at[2] + c] - alpha[at[1] + d] * u[at[1] + c]) -
                     (alpha[at[3] + d] * u[at[3] + c] - alpha[at[0] + d] * u[at[0] + c])) +
            second * (16 * (alpha[at[2] + c] + alpha[at[1] + c]) - (alpha[at[3] + c] + alpha[at[0] + c]));
      }
    }
    for (int c = 0; c < VRING_NODE_WIDTH; c++) mesh->spare[start + z * VRING_NODE_WIDTH + c] = change[c];
  }
}

static vring_status map_particles(vring_mesh *mesh, const vring_table *particles, vring_mode_map map,
                                  vring_transfer *transfer) {
  TRY(vring_transfer_create(&mesh->grid, mesh->simd, mesh->window, particles, transfer));
  vring_transfer_spread(transfer, mesh->strength);
  return vring_mesh_map(mesh, map);
}

vring_status vring_cell_rates(vring_mesh *mesh, double viscosity, const vring_table *particles,
                              vring_table *rates) {
  vring_grid *grid = &mesh->grid;
  if (!mesh->spare) TRY(vring_grid_new_field(grid, &mesh->spare));
  TRANSFER(transfer);
  TRY(map_particles(mesh, particles, VRING_TO_VELOCITY, &transfer));
  TRY(vring_grid_fill_ghosts(grid, mesh->strength));
  TRY(vring_grid_fill_ghosts(grid, mesh->result));
#pragma omp parallel for num_threads(grid->team->threads)
  for (int x = 0; x < grid->planes; x++)
    for (int y = 0; y < grid->n; y++) change_along_line(mesh, viscosity, x, y);
  return vring_transfer_gather(&transfer, (const double *const[]){mesh->result, mesh->spare}, 2, rates, 0);
}

vring_status vring_cell_divergent_part(vring_mesh *mesh, const vring_table *particles, vring_table *part) {
  TRANSFER(transfer);
  TRY(map_particles(mesh, particles, VRING_TO_DIVERGENT_PART, &transfer));
  return vring_transfer_gather(&transfer, (const double *const[]){mesh->result}, 1, part, 0);
}
