#include "mesh/bodies/crowding.h"

#include "mesh/bodies/forcing.h"

enum { REACH = VRING_FORCE_REACH + 1 };  /* in nodes, past the bounds */
static const double least_density = 0.5; /* below that the particles end, and the rates are slight */

/* Rows of a position and its share of a cell. */
static vring_status pick_near(const vring_mesh *mesh, const vring_table *particles, const vring_bounds *bounds,
                              vring_table *near) {
  const vring_grid_shape *shape = &mesh->grid.shape;
  const bool has_mirrors = vring_domain_has_mirrors(&shape->domain);
  const double margin = (REACH + 1 + mesh->window.width / 2.0) * shape->spacing;
  vring_bounds wide;
  for (int d = 0; d < 3; d++) {
    wide.low[d] = shape->domain.axis[d].period > 0 ? -INFINITY : bounds->low[d] - margin;
    wide.high[d] = shape->domain.axis[d].period > 0 ? INFINITY : bounds->high[d] + margin;
  }

  TRY(vring_table_create_unset(near, 6, particles->count));
  near->count = 0;
  for (int64_t i = 0; i < particles->count; i++) {
    const double *x = vring_row(particles, i);
    if (!vring_bounds_contain(&wide, x)) continue;
    const double share = has_mirrors ? vring_domain_share(&shape->domain, x) : 1;
    double *row = vring_row(near, near->count++);
    vring_copy_row(row, (double[]){x[0], x[1], x[2], share, 0, 0}, 6);
    if (has_mirrors) vring_domain_fold(&shape->domain, row); /* or it would be reflected as a strength */
  }
  return VRING_OK;
}

vring_status vring_allow_for_crowding(vring_mesh *mesh, const vring_table *particles, const vring_bounds *bounds) {
  const vring_grid *grid = &mesh->grid;
  TABLE(near);
  TRANSFER(transfer);
  mesh->result.symmetry[0] = VRING_SCALARS;
  TRY(pick_near(mesh, particles, bounds, &near));
  TRY(vring_transfer_create(grid, mesh->simd, mesh->window, &near, &transfer));
  TRY(vring_transfer_spread(&transfer, &mesh->result));

  vring_stretch nodes[3];
  vring_grid_nodes_near(grid, bounds, REACH, nodes);
  for (int64_t x = nodes[0].begin; x < nodes[0].begin + nodes[0].count; x++) {
    for (int64_t y = nodes[1].begin; y < nodes[1].begin + nodes[1].count; y++) {
      const double *densities = vring_grid_line(grid, &mesh->result, x, y);
      double *rates = vring_grid_line(grid, &mesh->rates, x, y) + VRING_NODE_WIDTH;
      for (int64_t z = nodes[2].begin; z < nodes[2].begin + nodes[2].count; z++) {
        const double density = densities[z * VRING_NODE_WIDTH];
        const double factor = 1 / (density > least_density ? density : least_density);
        for (int c = 0; c < 3; c++) rates[2 * z * VRING_NODE_WIDTH + c] *= factor;
      }
    }
  }
  return VRING_OK;
}
