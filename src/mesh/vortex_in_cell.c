#include "mesh/vortex_in_cell.h"

static void rates_along_line(const vring_mesh *mesh, double viscosity, int64_t x, int64_t y) {
  const vring_grid *grid = &mesh->grid;
  const int64_t start = x * grid->plane_stride + y * grid->line_stride;
  const int64_t steps[4] = {-2, -1, 1, 2};
  vring_line_task task = {.strength = mesh->strength + start,
                          .velocity = mesh->result + start,
                          .rates = mesh->rates + 2 * start,
                          .count = grid->n,
                          .stretching = 1 / (12 * grid->spacing),
                          .diffusion = viscosity / (12 * square(grid->spacing))};
  for (int s = 0; s < 4; s++) {
    task.neighbour[0][s] = steps[s] * grid->plane_stride;
    task.neighbour[1][s] = (wrap_index(y + steps[s], grid->n) - y) * grid->line_stride;
    task.neighbour[2][s] = steps[s] * VRING_NODE_WIDTH;
  }

  vring_grid_wrap_line(grid, mesh->strength + start);
  vring_grid_wrap_line(grid, mesh->result + start);
  mesh->simd->line_rates(&task);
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
  if (!mesh->rates) TRY(vring_grid_new_field(grid, 2, &mesh->rates));
  TRANSFER(transfer);
  TRY(map_particles(mesh, particles, VRING_TO_VELOCITY, &transfer));
  TRY(vring_grid_fill_ghosts(grid, mesh->strength));
  TRY(vring_grid_fill_ghosts(grid, mesh->result));
#pragma omp parallel for num_threads(grid->team->threads)
  for (int x = 0; x < grid->planes; x++)
    for (int y = 0; y < grid->n; y++) rates_along_line(mesh, viscosity, x, y);
  return vring_transfer_gather(&transfer, mesh->rates, 2, rates, 0);
}

vring_status vring_cell_divergent_part(vring_mesh *mesh, const vring_table *particles, vring_table *part) {
  TRANSFER(transfer);
  TRY(map_particles(mesh, particles, VRING_TO_DIVERGENT_PART, &transfer));
  return vring_transfer_gather(&transfer, mesh->result, 1, part, 0);
}
