#include "elements/grid/rezone.h"

#include <string.h>

#include "elements/flow/hooks.h"
#include "elements/grid/gridded.h"
#include "mesh/grid/ghosts.h"
#include "mesh/grid/plane.h"
#include "parallel/blocks.h"
#include "velocity/sources/images.h"

/* A line of a brick has one more node, which takes what falls outside. */
enum {
  LINE = (VRING_BRICK + 1) * VRING_NODE_WIDTH,
  PLANE = VRING_BRICK * LINE,
  BRICK_SIZE = VRING_BRICK * PLANE
};
enum { BRICKS_PER_THREAD = 4, BATCH = 256 };

/* The nodes that the members of a brick may reach along an axis: a whole period, or the brick and a margin.
 */
static int64_t map_length(const vring_lattice *lattice) {
  const int64_t longest = max64(max64(lattice->nodes[0], lattice->nodes[1]), lattice->nodes[2]);
  return max64(longest, VRING_BRICK) + (int64_t)2 * lattice->interpolation.width;
}

/* Turns nodes into particles. */
typedef struct {
  const vring_domain *domain;
  double spacing, least;
  bool has_marks; /* the fringe is kept */
  vring_table *fresh;
  vring_pruned *pruned;
} node_collector;

/* A node's spare lane tells whether it is in the fringe. */
enum { FRINGE = 3 };

/* Marks the node nearest to a particle, and its six neighbours. */
static void mark_fringe(const vring_node_map *map, const vring_domain *domain, const double *position,
                        double *nodes) {
  const int64_t *nearest[3];
  for (int d = 0; d < 3; d++) {
    double past = 0;
    const int64_t first = vring_lattice_locate(&map->lattice, d, position[d], &past);
    nearest[d] =
        map->offset[d] + (first - map->first[d] + map->lattice.interpolation.width / 2 - (past < 0.5 + 1e-9));
  }
  for (int n = 0; n < 7; n++) {
    if (n < 6 && domain->axis[n / 2].is_flat) continue;
    int64_t at[3];
    for (int d = 0; d < 3; d++) at[d] = nearest[d][n / 2 == d ? 2 * (n % 2) - 1 : 0];
    if (at[0] != VRING_ABSENT_NODE && at[1] != VRING_ABSENT_NODE) nodes[at[0] + at[1] + at[2] + FRINGE] = 1;
  }
}

static void fill_brick(const vring_simd *simd, const vring_lattice *lattice, const node_collector *crop,
                       const vring_bricks *bricks, const vring_brick *brick, int64_t *offsets,
                       double *nodes) {
  static const int64_t stride[3] = {PLANE, LINE, VRING_NODE_WIDTH};
  static const int64_t outside[3] = {VRING_ABSENT_NODE, VRING_ABSENT_NODE, LINE - VRING_NODE_WIDTH};
  vring_node_map map = {.lattice = *lattice};
  for (int d = 0; d < 3; d++, offsets += map_length(lattice)) {
    map.first[d] = (lattice->nodes[d] > 0 ? 0 : brick->first_node[d]) - lattice->interpolation.width;
    map.offset[d] = offsets;
    for (int64_t i = 0; i < map_length(lattice); i++) {
      const int64_t node = vring_lattice_wrap(lattice, d, map.first[d] + i) - brick->first_node[d];
      offsets[i] = node >= 0 && node < VRING_BRICK ? node * stride[d] : outside[d];
    }
  }

  memset(nodes, 0, BRICK_SIZE * sizeof(double));
  for (int64_t first = brick->begin; first < brick->end; first += BATCH) {
    const double *sources[BATCH];
    const int count = (int)min64(BATCH, brick->end - first);
    for (int m = 0; m < count; m++) sources[m] = vring_brick_member(bricks, first + m);
    simd->spread(&map, sources, count, nodes);
  }

  for (int n = FRINGE; n < BRICK_SIZE; n += VRING_NODE_WIDTH) nodes[n] = 0;
  for (int64_t m = brick->begin; m < brick->end && crop->has_marks; m++) {
    const double *particle = vring_brick_member(bricks, m);
    if (norm3(particle + 3) > crop->least) mark_fringe(&map, crop->domain, particle, nodes);
  }
}

/* A NaN counts as strong, so that it stays to be reported. */
static bool is_strong(const node_collector *crop, const double *node) {
  const double size2 = dot3(node, node);
  return size2 != 0 && !(size2 < square(crop->least));
}

static bool is_kept(const node_collector *crop, const double *node) {
  return is_strong(crop, node) || (crop->has_marks && node[FRINGE] != 0);
}

static void note_pruned(const vring_particle *particle, vring_pruned *pruned) {
  double moment[3];
  cross3(particle->position, particle->strength, moment);
  pruned->size += norm3(particle->strength);
  for (int d = 0; d < 3; d++) {
    pruned->strength[d] += particle->strength[d];
    pruned->impulse[d] += moment[d] / 2;
  }
}

/* `count` nodes along z, from the node `first` on. */
static void collect_line(const node_collector *crop, const int64_t first[3], int count, const double *nodes) {
  const vring_domain *domain = crop->domain;
  const bool has_mirrors = vring_domain_has_mirrors(domain);
  for (int z = 0; z < count; z++, nodes += VRING_NODE_WIDTH) {
    const bool kept = is_kept(crop, nodes);
    if (!kept && dot3(nodes, nodes) == 0) continue;

    const int64_t index[3] = {first[0], first[1], first[2] + z};
    vring_particle particle = {.node = vring_node_pack(index)};
    for (int d = 0; d < 3; d++) particle.position[d] = (double)index[d] * crop->spacing;
    if (has_mirrors && !vring_domain_holds(domain, particle.position)) continue;
    const double share = has_mirrors ? vring_domain_share(domain, particle.position) : 1;
    for (int d = 0; d < 3; d++) particle.strength[d] = share * nodes[d];

    if (kept) {
      vring_table_push(crop->fresh, &particle, sizeof particle);
    } else {
      note_pruned(&particle, crop->pruned);
    }
  }
}

static void collect_brick(const node_collector *crop, const vring_brick *brick, const double *nodes) {
  const int64_t *first = brick->first_node;
  for (int64_t x = 0; x < VRING_BRICK; x++)
    for (int64_t y = 0; y < VRING_BRICK; y++)
      collect_line(crop, (int64_t[]){first[0] + x, first[1] + y, first[2]}, VRING_BRICK,
                   nodes + x * PLANE + y * LINE);
}

static vring_status finish(vring_comm *comm, const vring_budget *budget, const vring_table *particles,
                           vring_pruned *pruned) {
  TRY(vring_sum(comm, (double *)pruned, WIDTH_OF(vring_pruned)));
  if (particles->total > 0 || vring_settings_have(budget->settings, VRING_HAS_WALLS))
    return VRING_OK; /* walls will make more */
  return FAIL("rezoning left no element: rezone.prune = %g removes them all; lower it",
              budget->settings->rezone.prune);
}

vring_status vring_rezone_particles(const vring_flow *flow, const vring_rezoning *how, vring_table *particles,
                                    vring_pruned *pruned) {
  vring_comm *comm = flow->comm;
  const vring_budget *budget = &flow->budget;
  const double spacing = how->spacing;
  const vring_domain lifted = vring_lift_domain(&flow->settings->field.domain);
  const vring_domain *domain = &lifted;
  const vring_lattice lattice =
      vring_lattice_of(domain, spacing, vring_interpolation_kernel_of(how->interpolation));
  const int64_t batch = (int64_t)BRICKS_PER_THREAD * comm->threads;
  if (vring_domain_has_mirrors(domain)) {
    TABLE(with_images);
    TRY(vring_add_images(comm, domain, spacing * lattice.interpolation.width / 2, particles, &with_images));
    vring_table_move(particles, &with_images);
  }

  TABLE(fresh);
  const node_collector crop = {.domain = domain,
                               .spacing = spacing,
                               .least = how->least,
                               .has_marks = how->keeps_fringe,
                               .fresh = &fresh,
                               .pruned = pruned};
  {
    BRICKS(bricks);
    TRY(vring_bricks_create(comm, &lattice, particles, &bricks));
    double *nodes = NEW(&bricks.memory, double, batch *BRICK_SIZE);
    int64_t *offsets = NEW(&bricks.memory, int64_t, batch * 3 * map_length(&lattice));
    TRY(vring_scratch_status(&bricks.memory));

    fresh.width = WIDTH_OF(vring_particle);
    vring_table_reserve(&fresh, particles->count + particles->count / 64);
    *pruned = (vring_pruned){0};
    for (int64_t first = 0; first < bricks.count && (double)fresh.count <= 2 * budget->most / comm->size;
         first += batch) {
      const int64_t count = min64(batch, bricks.count - first);
#pragma omp parallel for schedule(dynamic) num_threads(comm->threads)
      for (int64_t b = 0; b < count; b++)
        fill_brick(flow->field.simd, &lattice, &crop, &bricks, &bricks.items[first + b],
                   offsets + b * 3 * map_length(&lattice), nodes + b * BRICK_SIZE);
      for (int64_t b = 0; b < count; b++)
        collect_brick(&crop, &bricks.items[first + b], nodes + b * BRICK_SIZE);
    }
  }
  TRY(vring_table_commit(comm, &fresh));
  double most = (double)fresh.count / 2 * comm->size; /* over the budget if any rank stopped short */
  TRY(vring_max(comm, &most, 1));
  TRY(vring_budget_admit(budget, fmax((double)fresh.total, most), "grid.spacing"));
  vring_table_move(particles, &fresh);
  TRY(finish(comm, budget, particles, pruned));
  return vring_table_balance(comm, particles);
}

vring_status vring_rezone(vring_flow *flow, vring_table *particles, vring_pruned *pruned) {
  const vring_rezoning how = {.interpolation = VRING_INTERPOLATION_M8_STAR,
                              .spacing = flow->settings->field.spacing,
                              .least = vring_gridded_least(flow),
                              .keeps_fringe = flow->settings->viscosity > 0};
  return vring_rezone_particles(flow, &how, particles, pruned);
}
