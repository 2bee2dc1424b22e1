#include "mesh/vortex_in_cell.h"

#include "mesh/ghosts.h"
#include "parallel/threads.h"

/* In nodes: of the differences, and of the widest window, which rezones. */
enum { REACH = VRING_STRETCHING_REACH };

vring_grid_shape vring_cells_shape(const vring_domain *domain, double spacing, const vring_bounds *bounds) {
  return vring_shape_around(domain, spacing, bounds, REACH + 1);
}

vring_status vring_cells_admit(const vring_cells *cells, const vring_grid_shape *shape) {
  if (vring_shape_is_too_long(shape))
    return FAIL("the mesh would need over %d nodes along a side, which is the limit", VRING_LARGEST_GRID);

  const double bytes = vring_mesh_bytes(shape, VRING_FIELDS_WITH_RATES, cells->team->size);
  if (bytes <= cells->memory) return VRING_OK;
  TEXT(sizes);
  vring_text_add_bytes(&sizes, bytes);
  vring_text_add(&sizes, " of memory, and these ranks have ");
  vring_text_add_bytes(&sizes, fmax(cells->memory, 0));
  TEXT(nodes);
  vring_shape_describe(shape, &nodes);
  return FAIL("a mesh of %s would need %s for it", vring_text_string(&nodes), vring_text_string(&sizes));
}

vring_bounds vring_cells_widen(const vring_cells *cells, const vring_bounds *bounds) {
  if (!cells->terms.context) return *bounds;
  vring_bounds wide = cells->terms.find_bounds(cells->terms.context);
  for (int d = 0; d < 3; d++) {
    wide.low[d] = fmin(wide.low[d], bounds->low[d]);
    wide.high[d] = fmax(wide.high[d], bounds->high[d]);
  }
  return wide;
}

vring_status vring_cells_fit(const vring_cells *cells, const vring_bounds *points, vring_mesh *mesh) {
  const vring_bounds wide = vring_cells_widen(cells, points);
  const vring_bounds *bounds = &wide;
  const vring_grid_shape *home = &cells->home;
  const vring_grid_shape shape = vring_shape_holds(home, bounds, REACH)
                                     ? *home
                                     : vring_cells_shape(&home->domain, home->spacing, bounds);
  if (vring_shapes_match(&shape, &mesh->grid.shape)) {
    mesh->grid.shape = shape;
    return VRING_OK;
  }

  if (vring_cells_admit(cells, &shape) != VRING_OK)
    return FAIL("the box outgrew its limit: %s. %s", vring_error_message(),
                mesh == &cells->mesh
                    ? "Unless time.step is too large, raise grid.spacing or rezone.prune, or use more hosts"
                    : "It must reach the tracers and samples; keep those nearer the vorticity");
  const vring_grid grid = vring_grid_of(cells->team, &shape, REACH);
  /* In the plane a wider window costs little, and vortices last for hundreds of turns. */
  const vring_window_shape window =
      vring_shape_is_flat(&shape) ? VRING_WINDOW_M6_STAR : VRING_WINDOW_M4_PRIME;
  return vring_mesh_create(&grid, NULL, cells->simd, vring_window_of(window), mesh);
}

vring_status vring_cells_follow(vring_cells *cells, const vring_table *points) {
  vring_bounds bounds = VRING_NO_BOUNDS;
  TRY(vring_bounds_widen(cells->team, &cells->home.domain, points, &bounds));
  return vring_cells_fit(cells, &bounds, &cells->mesh);
}

typedef struct {
  const vring_cells *cells;
  double viscosity;
} differencing;

static void rates_in_planes(const void *context, vring_chunk chunk) {
  const differencing *work = context;
  const vring_mesh *mesh = &work->cells->mesh;
  const vring_grid *grid = &mesh->grid;
  vring_line_task task = {.count = grid->own[2].count,
                          .stride = {grid->stride[0], grid->stride[1]},
                          .stretching = 1 / grid->shape.spacing,
                          .diffusion = work->viscosity / (12 * square(grid->shape.spacing))};

  /* Line by line across the chunk's planes, which keeps the neighbours in the cache. */
  for (int64_t y = 0; y < grid->own[1].count; y++) {
    for (int64_t x = chunk.begin; x < chunk.end; x++) {
      task.strength = vring_grid_line(grid, &mesh->strength, x, y);
      task.velocity = vring_grid_line(grid, &mesh->result, x, y);
      task.rates = vring_grid_line(grid, &mesh->rates, x, y);
      mesh->simd->line_rates(&task);
    }
  }
}

static vring_status map_particles(vring_cells *cells, const vring_table *particles, vring_mode_map map,
                                  vring_transfer *transfer) {
  vring_mesh *mesh = &cells->mesh;
  TRY(vring_cells_follow(cells, particles));
  TRY(vring_transfer_create(&mesh->grid, mesh->simd, mesh->window, particles, transfer));
  TRY(vring_transfer_spread(transfer, &mesh->strength));
  return vring_mesh_map(mesh, map);
}

/* A node stands for a whole cell, and a particle on a mirror for a share of one. */
static void take_shares(const vring_domain *domain, const vring_table *particles, vring_table *table,
                        int column) {
  if (!vring_domain_has_mirrors(domain)) return;
  for (int64_t i = 0; i < particles->count; i++) {
    const double share = vring_domain_share(domain, vring_row(particles, i));
    for (int c = 0; c < 3 && share < 1; c++) vring_row(table, i)[column + c] *= share;
  }
}

vring_status vring_cell_rates(vring_cells *cells, double viscosity, const vring_table *particles,
                              vring_table *rates) {
  enum { PLANES_AT_ONCE = 8 };
  vring_mesh *mesh = &cells->mesh;
  const vring_grid *grid = &mesh->grid;
  TRANSFER(transfer);
  TRY(map_particles(cells, particles, VRING_TO_VELOCITY, &transfer));
  if (!mesh->rates.values) TRY(vring_grid_allocate(grid, &mesh->memory, &mesh->rates));

  TRY(vring_ghosts_fill(grid, &mesh->strength, vring_both_sides(REACH)));
  TRY(vring_ghosts_fill(grid, &mesh->result, vring_both_sides(REACH)));
  vring_for_chunks(cells->team->threads, 0, grid->own[0].count, PLANES_AT_ONCE, rates_in_planes,
                   &(differencing){.cells = cells, .viscosity = viscosity});
  if (cells->terms.context) TRY(cells->terms.add_rates(cells->terms.context, particles));
  TRY(vring_transfer_gather(&transfer, &mesh->rates, rates, 0));
  take_shares(&grid->shape.domain, particles, rates, 3);
  return VRING_OK;
}

vring_status vring_cell_divergent_part(vring_cells *cells, const vring_table *particles, vring_table *part) {
  TRANSFER(transfer);
  TRY(map_particles(cells, particles, VRING_TO_DIVERGENT_PART, &transfer));
  TRY(vring_transfer_gather(&transfer, &cells->mesh.result, part, 0));
  take_shares(&cells->home.domain, particles, part, 0);
  return VRING_OK;
}
