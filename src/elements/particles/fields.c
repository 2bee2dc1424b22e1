#include "elements/particles/fields.h"

#include "base/maths.h"
#include "elements/filaments/datasets.h"
#include "elements/particles/rules.h"
#include "elements/taylor_green.h"
#include "mesh/shape.h"

/* The box around a ring is searched in blocks of this many nodes a side, so that its empty part costs little.
 */
enum { BLOCK = 8 };

static double core_extent(const vring_settings *settings, const vring_ring *ring) {
  if (ring->profile == VRING_UNIFORM_CORE) return ring->core_radius + settings->spacing / 2;
  return ring->core_radius * sqrt(-log(fmin(fmax(settings->rezone.prune, 1e-16), 1e-3)));
}

/* The distance from the core's centre line. `swirl` is the direction of the vorticity, and `off_axis` the
 * distance from the axis. */
static double distance_from_core(const vring_ring *ring, const double *position, double *swirl,
                                 double *off_axis) {
  double offset[3];
  subtract3(position, ring->center, offset);
  cross3(ring->axis, offset, swirl);
  *off_axis = normalise3(swirl);
  return hypot(*off_axis - ring->radius, dot3(offset, ring->axis));
}

/* Adds the nodes of one block, and to `flux` their strength over their circle's length. */
static void sample_block(const vring_ring *ring, double extent, double h, const double *corner,
                         vring_table *rows, double *flux) {
  double row[6];
  double off_axis = 0;
  for (int d = 0; d < 3; d++) row[d] = (corner[d] + BLOCK / 2.0) * h;
  if (distance_from_core(ring, row, row + 3, &off_axis) > extent + BLOCK * h) return;

  for (int n = 0; n < BLOCK * BLOCK * BLOCK; n++) {
    const int step[3] = {n / (BLOCK * BLOCK), n / BLOCK % BLOCK, n % BLOCK};
    for (int d = 0; d < 3; d++) row[d] = (corner[d] + step[d]) * h;
    const double s = distance_from_core(ring, row, row + 3, &off_axis);
    const double a = ring->core_radius;
    if (s >= extent || off_axis < 1e-9 * h) continue;

    /* The edge of a uniform core is shared out over one cell. */
    const double profile =
        ring->profile == VRING_GAUSSIAN_CORE ? exp(-square(s / a)) : fmin((a - s) / h + 0.5, 1);
    for (int d = 0; d < 3; d++) row[3 + d] *= profile;
    *flux += profile / (2 * M_PI * off_axis);
    vring_table_append(rows, row);
  }
}

static vring_status sample_ring(vring_team *team, const vring_settings *settings, const vring_ring *ring,
                                double h, vring_table *rows) {
  const double extent = core_extent(settings, ring);
  double low[3];
  double flux = 0;
  int64_t blocks[3];
  for (int d = 0; d < 3; d++) {
    const double reach = vring_ring_reach(ring, d) + extent;
    low[d] = floor((ring->center[d] - reach) / h);
    blocks[d] = (int64_t)((2 * reach / h + 2) / BLOCK) + 1;
  }
  if ((double)blocks[0] * (double)blocks[1] * (double)blocks[2] > 1e9 * team->size)
    return BAD_KEY(settings, "grid.spacing",
                   "is too fine for a ring of radius %g; use filaments for so thin a ring", ring->radius);

  const int64_t before = rows->count;
  for (int64_t b = team->rank; b < blocks[0] * blocks[1] * blocks[2]; b += team->size) {
    const int64_t at[3] = {b / (blocks[1] * blocks[2]), b / blocks[2] % blocks[1], b % blocks[2]};
    sample_block(ring, extent, h,
                 (double[]){low[0] + BLOCK * (double)at[0], low[1] + BLOCK * (double)at[1],
                            low[2] + BLOCK * (double)at[2]},
                 rows, &flux);
  }

  TRY(vring_sum(team, &flux, 1));
  /* What is behind such a mirror is folded onto the half in front, which must not count twice. */
  for (int m = 0; m < settings->mirrors.count; m++)
    if (vring_mirror_halves_ring(&settings->mirrors.items[m], ring)) flux *= 2;
  for (int64_t i = before; i < rows->count; i++)
    for (int d = 3; d < 6; d++) vring_row(rows, i)[d] *= ring->circulation / flux;
  return VRING_OK;
}

static void sample_taylor_green(vring_team *team, const vring_domain *domain, double h, vring_table *rows) {
  const vring_grid_shape shape = vring_shape_around(domain, h, &VRING_NO_BOUNDS, 0);
  const double wavelength = vring_taylor_green_wavelength(domain);
  const double nodes_in_wave = round(wavelength / h);
  const int64_t total = (int64_t)vring_shape_size(&shape);
  for (int64_t i = vring_block_first(team, total, team->rank);
       i < vring_block_first(team, total, team->rank + 1); i++) {
    const int64_t line = i / shape.nodes[2];
    const int64_t index[3] = {line / shape.nodes[1], line % shape.nodes[1], i % shape.nodes[2]};
    double row[6];
    double phase[3];
    for (int d = 0; d < 3; d++) {
      const double node = (double)(shape.first[d] + index[d]);
      row[d] = node * h;
      phase[d] = 2 * M_PI * node / nodes_in_wave;
    }

    vring_taylor_green_vorticity(phase, row + 3);
    for (int d = 3; d < 6; d++) row[d] *= 2 * M_PI / wavelength * h * h * h * vring_domain_share(domain, row);
    vring_table_append(rows, row);
  }
}

vring_status vring_sample_fields(vring_team *team, const vring_budget *budget, double h, vring_table *rows) {
  const vring_settings *settings = budget->settings;
  double estimate =
      settings->taylor_green.present ? vring_domain_volume(&settings->field.domain) / (h * h * h) : 0;
  for (int r = 0; r < settings->rings.count; r++)
    estimate += 2 * square(M_PI * core_extent(settings, &settings->rings.items[r])) *
                settings->rings.items[r].radius / (h * h * h);
  TRY(vring_budget_admit(budget, estimate, "grid.spacing"));
  TRY(vring_table_create(rows, 6, 0));
  for (int r = 0; r < settings->rings.count; r++)
    TRY(sample_ring(team, settings, &settings->rings.items[r], h, rows));
  if (settings->taylor_green.present) sample_taylor_green(team, &settings->field.domain, h, rows);
  return vring_table_commit(team, rows);
}

static double pieces_of(const vring_node *node, const double *end, double h) {
  return fmax(ceil(4 * distance3(node->position, end) / h), 1);
}

vring_status vring_sample_filaments(const vring_budget *budget, double h, vring_h5 *snapshot,
                                    vring_table *rows) {
  vring_team *team = snapshot->team;
  TABLE(nodes);
  TABLE(ends);
  vring_links links;
  TRY(vring_filaments_read(snapshot, &nodes));
  TRY(vring_links_create(team, &nodes, &links));
  TRY(vring_segment_ends(team, &nodes, &links, &ends));

  double total = 0;
  for (int64_t i = 0; i < nodes.count; i++)
    total += pieces_of(&vring_nodes(&nodes)[i], vring_row(&ends, i), h);
  TRY(vring_sum(team, &total, 1));
  TRY(vring_budget_admit(budget, total, "grid.spacing"));

  TRY(vring_table_create(rows, 6, 0));
  for (int64_t i = 0; i < nodes.count; i++) {
    const vring_node *node = &vring_nodes(&nodes)[i];
    const double pieces = pieces_of(node, vring_row(&ends, i), h);
    for (int64_t p = 0; p < (int64_t)pieces; p++) {
      double row[6];
      for (int d = 0; d < 3; d++) {
        const double piece = (vring_row(&ends, i)[d] - node->position[d]) / pieces;
        row[d] = node->position[d] + ((double)p + 0.5) * piece;
        row[3 + d] = node->circulation * piece;
      }
      vring_table_append(rows, row);
    }
  }
  return vring_table_commit(team, rows);
}
