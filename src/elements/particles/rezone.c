#include "elements/particles/rezone.h"

#include <string.h>

#include "parallel/blocks.h"

/* A line of a brick has one more node, which takes what falls outside. */
enum {
  LINE = (VRING_BRICK + 1) * VRING_NODE_WIDTH,
  PLANE = VRING_BRICK * LINE,
  BRICK_SIZE = VRING_BRICK * PLANE
};
enum { BRICKS_PER_THREAD = 4, BATCH = 256 };

vring_lattice vring_particle_lattice(const vring_settings *settings, vring_window_shape shape) {
  const int64_t nodes = llround(settings->field.period / settings->spacing);
  return (vring_lattice){.spacing = nodes > 0 ? settings->field.period / (double)nodes : settings->spacing,
                         .nodes = nodes,
                         .window = vring_window_of(shape)};
}

/* The nodes that the members of a brick may reach along an axis: a whole period, or the brick and a margin.
 */
static int64_t map_length(const vring_lattice *lattice) {
  return (lattice->nodes > 0 ? lattice->nodes : VRING_BRICK) + (int64_t)2 * lattice->window.width;
}

static void fill_brick(const vring_simd *simd, const vring_lattice *lattice, const vring_bricks *bricks,
                       const vring_brick *brick, int64_t *offsets, double *nodes) {
  static const int64_t stride[3] = {PLANE, LINE, VRING_NODE_WIDTH};
  static const int64_t outside[3] = {VRING_ABSENT_NODE, VRING_ABSENT_NODE, LINE - VRING_NODE_WIDTH};
  vring_node_map map = {.lattice = *lattice};
  for (int d = 0; d < 3; d++, offsets += map_length(lattice)) {
    map.first[d] = (lattice->nodes > 0 ? 0 : brick->first_node[d]) - lattice->window.width;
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

/* Makes particles of `count` nodes along z, from the node `first` on. */
static void harvest_line(double spacing, const int64_t first[3], int count, const double *nodes, double least,
                         vring_table *fresh, vring_pruned *pruned) {
  for (int z = 0; z < count; z++, nodes += VRING_NODE_WIDTH) {
    const double size2 = dot3(nodes, nodes);
    if (size2 == 0) continue;

    const int64_t index[3] = {first[0], first[1], first[2] + z};
    vring_particle particle = {.node = vring_node_pack(index)};
    for (int d = 0; d < 3; d++) {
      particle.position[d] = (double)index[d] * spacing;
      particle.strength[d] = nodes[d];
    }
    if (!(size2 < least * least)) { /* a NaN stays, to be reported */
      vring_table_push(fresh, &particle, sizeof particle);
      continue;
    }

    double moment[3];
    cross3(particle.position, nodes, moment);
    pruned->size += sqrt(size2);
    for (int d = 0; d < 3; d++) {
      pruned->strength[d] += nodes[d];
      pruned->impulse[d] += moment[d] / 2;
    }
  }
}

static void harvest_brick(double spacing, const vring_brick *brick, const double *nodes, double least,
                          vring_table *fresh, vring_pruned *pruned) {
  const int64_t *first = brick->first_node;
  for (int64_t x = 0; x < VRING_BRICK; x++)
    for (int64_t y = 0; y < VRING_BRICK; y++)
      harvest_line(spacing, (int64_t[]){first[0] + x, first[1] + y, first[2]}, VRING_BRICK,
                   nodes + x * PLANE + y * LINE, least, fresh, pruned);
}

static vring_status finish(vring_team *team, const vring_budget *budget, vring_table *particles,
                           vring_pruned *pruned) {
  TRY(vring_sum(team, (double *)pruned, WIDTH_OF(vring_pruned)));
  if (particles->total == 0)
    return FAIL("rezoning left no particle: rezone.prune = %g removes them all; lower it",
                budget->settings->rezone.prune);
  return vring_table_balance(team, particles);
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
    TRY(vring_scratch_status(&bricks.memory));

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
        harvest_brick(lattice.spacing, &bricks.items[first + b], nodes + b * BRICK_SIZE, least, &fresh,
                      pruned);
    }
  }
  TRY(vring_table_commit(team, &fresh));
  double most = (double)fresh.count / 2 * team->size; /* over the budget if any rank stopped short */
  TRY(vring_max(team, &most, 1));
  TRY(vring_budget_admit(budget, fmax((double)fresh.total, most), "grid.spacing"));
  vring_table_move(particles, &fresh);
  return finish(team, budget, particles, pruned);
}

vring_status vring_rezone_on_mesh(vring_mesh *mesh, const vring_budget *budget, vring_window_shape shape,
                                  double least, vring_table *particles, vring_pruned *pruned) {
  const vring_grid *grid = &mesh->grid;
  TRY(vring_mesh_spread(mesh, vring_window_of(shape), particles));
  *pruned = (vring_pruned){0};
  particles->count = 0;
  for (int64_t x = 0; x < grid->planes; x++)
    for (int64_t y = 0; y < grid->n; y++)
      harvest_line(grid->spacing, (int64_t[]){grid->first_plane + x, y, 0}, grid->n,
                   mesh->strength + x * grid->plane_stride + y * grid->line_stride, least, particles, pruned);
  TRY(vring_table_commit(grid->team, particles));
  TRY(vring_budget_admit(budget, (double)particles->total, "grid.spacing"));
  return finish(grid->team, budget, particles, pruned);
}
