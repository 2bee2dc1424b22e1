#include "rezone/particles.h"

#include <string.h>

#include "parallel/lookup.h"

enum { BRICK_NODES = VRING_BRICK * VRING_BRICK * VRING_BRICK, BRICK_SIZE = BRICK_NODES * VRING_NODE_WIDTH, BRICKS_PER_THREAD = 4 };

vring_lattice vring_particle_lattice(const vring_settings *settings, vring_window_shape shape) {
  const int64_t nodes = llround(settings->field.period / settings->spacing);
  return (vring_lattice){nodes > 0 ? settings->field.period / (double)nodes : settings->spacing, nodes, vring_window_of(shape)};
}

static void fill_brick(const vring_simd *simd, const vring_lattice *lattice, const vring_bricks *bricks, const vring_brick *brick, double *nodes) {
  static const int64_t stride[3] = {BRICK_SIZE / VRING_BRICK, BRICK_SIZE / VRING_BRICK / VRING_BRICK, VRING_NODE_WIDTH};
  memset(nodes, 0, BRICK_SIZE * sizeof(double));
  for (int64_t m = brick->begin; m < brick->end; m++) {
    const double *source = vring_brick_member(bricks, m);
    vring_stencil stencil;
    for (int d = 0; d < 3; d++) {
      double weight[VRING_WIDEST_STENCIL];
      const int64_t first = vring_window_weights(lattice->window, vring_lattice_place(lattice, source[d]), weight);
      int count = 0;
      for (int k = 0; k < lattice->window.width; k++) {
        const int64_t node = vring_lattice_wrap(lattice, first + k) - brick->first_node[d];
        stencil.weight[d][count] = weight[k];
        stencil.offset[d][count] = node * stride[d];
        count += node >= 0 && node < VRING_BRICK;
      }
      stencil.count[d] = count;
    }
    simd->spread(&stencil, (double[]){source[3], source[4], source[5], 0}, nodes);
  }
}

static void harvest(const vring_lattice *lattice, const vring_brick *brick, const double *nodes, double least, vring_table *fresh, vring_pruned *pruned) {
  for (int n = 0; n < BRICK_NODES; n++, nodes += VRING_NODE_WIDTH) {
    const double size2 = dot3(nodes, nodes);
    if (size2 == 0) continue;
    const int64_t index[3] = {brick->first_node[0] + n / (VRING_BRICK * VRING_BRICK), brick->first_node[1] + n / VRING_BRICK % VRING_BRICK,
                              brick->first_node[2] + n % VRING_BRICK};
    vring_particle particle = {.node = vring_node_pack(index)};
    for (int d = 0; d < 3; d++) particle.position[d] = (double)index[d] * lattice->spacing, particle.strength[d] = nodes[d];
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

vring_status vring_rezone_particles(vring_team *team, const vring_simd *simd, const vring_budget *budget, vring_window_shape shape, double least,
                                    vring_table *particles, vring_pruned *pruned) {
  const vring_lattice lattice = vring_particle_lattice(budget->settings, shape);
  const int64_t batch = (int64_t)BRICKS_PER_THREAD * team->threads;
  TABLE(fresh);
  {
    BRICKS(bricks);
    double *nodes = NULL;
    TRY(vring_bricks_create(team, &lattice, particles, &bricks));
    nodes = NEW(&bricks.memory, double, batch * BRICK_SIZE);
    TRY(vring_scratch_agree(team, &bricks.memory));
    TRY(vring_table_create(team, &fresh, WIDTH_OF(vring_particle), particles->count + particles->count / 8));
    fresh.count = 0;
    *pruned = (vring_pruned){0};
    for (int64_t first = 0; first < bricks.count && (double)fresh.count <= 2 * budget->most / team->size; first += batch) {
      const int64_t count = min64(batch, bricks.count - first);
#pragma omp parallel for schedule(dynamic) num_threads(team->threads)
      for (int64_t b = 0; b < count; b++) fill_brick(simd, &lattice, &bricks, &bricks.items[first + b], nodes + b * BRICK_SIZE);
      for (int64_t b = 0; b < count; b++) harvest(&lattice, &bricks.items[first + b], nodes + b * BRICK_SIZE, least, &fresh, pruned);
    }
  }
  TRY(vring_table_commit(team, &fresh));
  double most = (double)fresh.count / 2 * team->size; /* over the budget if any rank stopped short */
  TRY(vring_max(team, &most, 1));
  TRY(vring_budget_admit(budget, fmax((double)fresh.total, most), "grid.spacing"));
  TRY(vring_sum(team, (double *)pruned, WIDTH_OF(vring_pruned)));
  if (fresh.total == 0) return FAIL("rezoning left no particle: rezone.prune = %g removes them all; lower it", budget->settings->rezone.prune);
  vring_table_move(particles, &fresh);
  return vring_table_balance(team, particles);
}
