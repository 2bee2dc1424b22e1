#include "mesh/solver/pruning.h"

#include <float.h>

#include "mesh/solver/lines.h"

/* Clears the round-off in the components that a mirror reverses, at the nodes on it. */
static void clear_on_mirrors(const vring_grid *grid, int64_t x, int64_t y, double *const strength[3]) {
  const int64_t node[2] = {grid->own[0].begin + x, grid->own[1].begin + y};
  for (int d = 0; d < 3; d++) {
    for (int end = 0; end < VRING_ENDS; end++) {
      const int mirror = end == VRING_LOW_END ? 0 : grid->shape.nodes[d] - 1;
      if (!grid->shape.domain.axis[d].mirrored[end] || (d < 2 && node[d] != mirror)) continue;
      for (int c = 0; c < 3; c++)
        if (c != d && strength[c])
          memset(strength[c] + (d == 2 ? mirror : 0), 0,
                 (d == 2 ? 1 : (size_t)grid->own[2].count) * sizeof(double));
    }
  }
}

typedef struct {
  const vring_solver *solver;
  vring_node_field squares;
  const vring_block_halo *halo;
  double least2;
} pruning;

static void find_squares(const void *context, const vring_line_visit *line) {
  const pruning *work = context;
  clear_on_mirrors(&work->solver->grid, line->x, line->y, line->nodes.strength);
  work->solver->simd->nodes->find_squares(&line->nodes, vring_node_line(&work->squares, 0, line->x, line->y));
}

typedef struct {
  vring_pruned pruned;
  double energy_change, kept;
} pruning_sums;

/* The maxima are the high bounds, and then the low ones with their signs reversed. */
static void prune_line(const void *context, const vring_line_visit *line) {
  const pruning *work = context;
  const vring_block_halo *halo = work->halo;
  const vring_star squares = {
      vring_halo_extend(halo, halo->sources[0][0], line->x, line->y, line->extended),
      {vring_halo_line(halo, 0, 0, line->x - 1, line->y), vring_halo_line(halo, 0, 0, line->x + 1, line->y),
       vring_halo_line(halo, 1, 0, line->y - 1, line->x), vring_halo_line(halo, 1, 0, line->y + 1, line->x)}};
  vring_line_sums lost;
  const int kept = work->solver->simd->nodes->prune(&line->nodes, &squares, work->least2, &lost);

  pruning_sums *sums = (pruning_sums *)line->sums;
  double moment[3];
  vring_line_moment(line, &lost, moment);
  sums->pruned.size += line->share * lost.size[0];
  add_scaled3(sums->pruned.strength, line->share, lost.strength[0]);
  add_scaled3(sums->pruned.impulse, line->share / 2, moment);
  sums->kept += kept;
  if (kept == 0) return;

  int first = 0;
  int last = line->nodes.count - 1;
  while (!vring_node_is_kept(line->nodes.strength, first)) first++;
  while (!vring_node_is_kept(line->nodes.strength, last)) last--;
  for (int d = 0; d < 3; d++) {
    vring_raise(&line->maxima[d], d == 2 ? line->nodes.z[last] : line->position[d]);
    vring_raise(&line->maxima[3 + d], d == 2 ? -line->nodes.z[first] : -line->position[d]);
  }
}

vring_status vring_solver_prune(vring_solver *solver, double least, vring_pruned *pruned,
                                vring_bounds *bounds) {
  HALO(halo, &solver->grid, 1);
  pruning work = {.solver = solver, .halo = &halo, .least2 = fmax(square(least), DBL_MIN)};
  vring_line_loop loop = {.grid = &solver->grid, .strength = &solver->strength.field};
  TRY(vring_solver_work_field(solver, VRING_FLUX_SPACE, VRING_SCALARS, &work.squares));
  TRY(vring_for_lines(loop, find_squares, &work));
  for (int axis = 0; axis < 2; axis++) vring_halo_add(&halo, axis, (vring_halo_source){&work.squares, 0});
  TRY(vring_halo_fill(&halo));

  pruning_sums sums = {.energy_change = solver->energy_change};
  double extremes[6] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY, -INFINITY, -INFINITY};
  loop = (vring_line_loop){loop.grid,      loop.strength,   NULL, (double *)&sums, extremes,
                           WIDTH_OF(sums), LENGTH(extremes)};
  TRY(vring_for_lines(loop, prune_line, &work));
  solver->kept = (int64_t)sums.kept;
  TRY(vring_allreduce(solver->comm, (double *)&sums, WIDTH_OF(sums), extremes, LENGTH(extremes)));
  *pruned = sums.pruned;
  solver->energy_change = sums.energy_change;
  *bounds = (vring_bounds){.low = {-extremes[3], -extremes[4], -extremes[5]},
                           .high = {extremes[0], extremes[1], extremes[2]}};
  return VRING_OK;
}
