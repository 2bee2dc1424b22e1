#include "elements/grid/lattice.h"

#include "base/maths.h"
#include "elements/grid/nodes.h"
#include "parallel/blocks.h"
#include "parallel/cloud.h"

static vring_frame lattice_frame(void) {
  const double half = ldexp(1, VRING_LAST_LEVEL - 1);
  return (vring_frame){.dimension = 2, .origin = {-half, -half}, .size = 2 * half};
}

/* Of sorted rows. */
static void merge_repeats(vring_table *points) {
  int64_t kept = 0;
  for (int64_t i = 0; i < points->count; i++) {
    const double *row = vring_row(points, i);
    double *last = vring_row(points, kept > 0 ? kept - 1 : 0);
    if (kept > 0 && last[0] == row[0] && last[1] == row[1]) {
      last[2] += row[2];
    } else {
      vring_copy_row(vring_row(points, kept++), row, points->width);
    }
  }
  points->count = kept;
}

vring_status vring_lattice_merge(vring_comm *comm, vring_table *points) {
  const vring_frame frame = lattice_frame();
  CLOUD(cloud);
  TRY(vring_cloud_create(comm, &frame, (vring_cloud_layout){.whole_level = VRING_LAST_LEVEL}, points,
                         &cloud));
  vring_table_move(points, &cloud.rows);
  merge_repeats(points);
  return vring_table_commit(comm, points);
}

vring_status vring_lattice_widen(vring_comm *comm, const vring_domain *domain, double spacing, int margin,
                                 vring_table *points) {
  TABLE(nodes);
  TRY(vring_table_create_like(&nodes, WIDTH_OF(vring_grid_node), points));
  for (int64_t i = 0; i < points->count; i++) {
    const double *point = vring_row(points, i);
    vring_grid_nodes(&nodes)[i] = (vring_grid_node){.index = {point[0], point[1]}, .value[2] = point[2]};
  }
  const vring_domain in_nodes = vring_domain_in_nodes(domain, spacing);
  TRY(vring_nodes_widen(comm, &in_nodes, margin, &nodes));

  TRY(vring_table_create_like(points, 3, &nodes));
  for (int64_t i = 0; i < nodes.count; i++) {
    const vring_grid_node *node = &vring_grid_nodes(&nodes)[i];
    vring_copy_row(vring_row(points, i), (double[]){node->index[0], node->index[1], node->value[2]}, 3);
  }
  return vring_lattice_merge(comm, points);
}

vring_status vring_lattice_to_blobs(vring_comm *comm, const vring_table *points, double h, bool fine,
                                    vring_table *blobs, vring_table *helpers) {
  const double spacing = fine ? h / 2 : h;
  TRY(vring_table_create(blobs, 3, 0));
  TRY(vring_table_create(helpers, 3, 0));
  for (int64_t i = 0; i < points->count; i++) {
    const double *point = vring_row(points, i);
    const bool helper = fine && (fmod(point[0], 2) != 0 || fmod(point[1], 2) != 0);
    vring_table_append(helper ? helpers : blobs,
                       (double[]){point[0] * spacing, point[1] * spacing, point[2]});
  }

  TRY(vring_table_balance(comm, blobs));
  return vring_table_balance(comm, helpers);
}

vring_status vring_lattice_require_range(vring_comm *comm, const vring_table *blobs, double spacing) {
  bool is_outside = false;
  for (int64_t i = 0; i < blobs->count; i++)
    for (int d = 0; d < 2; d++) is_outside |= !(fabs(vring_row(blobs, i)[d]) < VRING_LATTICE_RANGE * spacing);
  TRY(vring_any(comm, &is_outside));
  if (!is_outside) return VRING_OK;
  return FAIL(
      "a blob is too far from the origin for the grid: over %g spacings. The likely cause is a time step "
      "that is too large",
      VRING_LATTICE_RANGE);
}
