#include "rezone/particles.h"

#include <string.h>

#include "parallel/lookup.h"

/* A line of a brick has one more node, which takes what falls outside. */
enum {
  LINE = (VRING_BRICK + 1) * VRING_NODE_WIDTH,
  PLANE = VRING_BRICK * LINE,
  BRICK_SIZE = VRING_BRICK * PLANE
};
enum { BRICK_NODES = VRING_BRICK * VRING_BRICK * VRING_BRICK, BRICKS_PER_THREAD = 4, BATCH = 256 };

vring_lattice vring_particle_lattice(const vring_settings *settings, vring_window_shape shape) {
  const int64_t nodes = llround(settings->field.period / settings->spacing);
  return (vring_lattice){nodes > 0 ? settings->field.period / (double)nodes : settings->spacing, nodes,
                         vring_window_of(shape)};
}

/* The nodes that the members of a brick may reach along an axis: a whole period, or the brick and a margin.
 */
static int64_t map_length(const vring_lattice *lattice) {
  return (lattice->nodes > 0 ? lattice->nodes : VRING_BRICK) + (int64_t)2 * lattice->window.width;
}

static void fill_brick(const vring_simd *simd, const vring_lattice *lattice, const vring_bricks *bricks,
                       const vring_brick *brick, int64_t *offsets, double *nodes) {
  static const int64_t stride[3] = {PLANE, LINE, VRING_NODE_WIDTH},
                       outside[3] = {VRING_ABSENT_NODE, VRING_ABSENT_NODE, LINE - VRING_NODE_WIDTH};
  vring_node_map map = {.lattice = *lattice};
  for (int d = 0; d < 3; d++, offsets += map_length(lattice)) {
    map.first[d] = (lattice->nodes > 0 ? 0 : brick->first_node[d]) - lattice->window.width,
    map.offset[d] = offsets;
    for (int64_t i = 0; i < map_length(lattice); i++) {
      const int64_t node = vring_lattice_wrap(lattice, map.first[d] + i) - brick->first_node[d];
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
}

static void harvest(const vring_lattice *lattice, const vring_brick *brick, const double *nodes, double least,
                    vring_table *fresh, vring_pruned *pruned) {
  for (int n = 0; n < BRICK_NODES; nodes += ++n % VRING_BRICK ? VRING_NODE_WIDTH : 2 * VRING_NODE_WIDTH) {
    const double size2 = dot3(nodes, nodes);
    if (size2 == 0) continue;
    const int64_t index[3] = {brick->first_node[0] + n / (VRING_BRICK * VRING_BRICK),
                              brick->first_node[1] + n / VRING_BRICK % VRING_BRICK,
                              brick->first_node[2] + n % VRING_BRICK};
    vring_particle particle = {.node = vring_node_pack(index)};
    for (int d = 0; d < 3; d++)
      particle.position[d] = (double)index[d] * lattice->spacing, particle.strength[d] = nodes[d];
    if (!(size2 < least * least)) { /* a NaN stays, to be reported */
      vring_table_append(fresh, &particle);
      continue;
    }
    double moment[3];
    cross3(particle.position, nodes, moment);
    pruned->size += sqrt(size2);
    for (int d = 0; d < 3; d++) pruned->strength[d] += nodes[d], pruned->impulse[d] += moment[d] / 2;
  }
}

vring_status vring_rezone_particles(vring_team *team, const vring_simd *simd, const vring_budget *budget,
                                    vring_window_shape shape, double least, vring_table *particles,
                                    vring_pruned *pruned) {
  const vring_lattice lattice = vring_particle_lattice(budget->settings, shape);
  const int64_t batch = (int64_t)BRICKS_PER_THREAD * team->threads;
  TABLE(fresh);
  {
    BRICKS(bricks);
    TRY(vring_bricks_create(team, &lattice, particles, &bricks));
    double *nodes = NEW(&bricks.memory, double, batch *BRICK_SIZE);
    int64_t *offsets = NEW(&bricks.memory, int64_t, batch * 3 * map_length(&lattice));
    TRY(vring_scratch_agree(team, &bricks.memory));
    fresh.width = WIDTH_OF(vring_particle);
    vring_table_reserve(&fresh, particles->count + particles->count / 64);
    *pruned = (vring_pruned){0};
    for (int64_t first = 0; first < bricks.count && (double)fresh.count <= 2 * budget->most / team->size;
         first += batch) {
      const int64_t count = min64(batch, bricks.count - first);
#pragma omp parallel for schedule(dynamic) num_threads(team->threads)
      for (int64_t b = 0; b < count; b++)
        fill_brick(simd, &lattice, &bricks, &bricks.items[first + b], offsets + b * 3 * map_length(&lattice),
                   nodes + b * BRICK_SIZE);
      for (int64_t b = 0; b < count; b++)
        harvest(&lattice, &bricks.items[first + b], nodes + b * BRICK_SIZE, least, &fresh, pruned);
    }
  }
  TRY(vring_table_commit(team, &fresh));
  double most = (double)fresh.count / 2 * team->size; /* over the budget if any rank stopped short */
  TRY(vring_max(team, &most, 1));
  TRY(vring_budget_admit(budget, fmax((double)fresh.total, most), "grid.spacing"));
  TRY(vring_sum(team, (double *)pruned, WIDTH_OF(vring_pruned)));
  if (fresh.total == 0)
    return FAIL("rezoning left no particle: rezone.prune = %g removes them all; lower it",
                budget->settings->rezone.prune);
  vring_table_move(particles, &fresh);
  return vring_table_balance(team, particles);
}
