#include "modules/les/eddy_viscosity.h"

#include "mesh/solver/lines.h"
#include "mesh/solver/stencils.h"
#include "mesh/solver/step.h"

typedef struct {
  const vring_solver *solver;
  const vring_block_halo *halo;
  vring_node_field weighted; /* nu_t strength */
  double gain, most;         /* nu_t over |h^2 Laplacian strength|, and its limit */
} weighing;

static void weigh_line(const void *context, const vring_line_visit *line) {
  const weighing *work = context;
  vring_star stars[3] = {0};
  double *weighted[3];
  for (int s = 0; s < work->halo->source_count[0]; s++)
    stars[work->halo->sources[0][s].component] =
        vring_halo_star(work->halo, s, line->x, line->y, line->extended[s]);
  vring_node_lines(&work->weighted, line->x, line->y, weighted);
  work->solver->simd->nodes->weigh_by_curvature(stars, line->nodes.count, work->gain, work->most, weighted);
  for (int c = 0; c < 3; c++)
    for (int z = work->solver->grid.own[2].count; weighted[c] && z < line->nodes.count; z++)
      weighted[c][z] = 0;
}

vring_status vring_subgrid_add_force(vring_solver *solver, double coefficient,
                                     const vring_node_field *force) {
  const double least_cell_reynolds = 10; /* |u|_max h / nu_t */
  const vring_grid *grid = &solver->grid;
  const double h = grid->shape.spacing;
  HALO(halo, grid, 1);
  weighing work = {.solver = solver,
                   .halo = &halo,
                   .gain = coefficient * h * h / (12 * vring_shape_cell(&grid->shape)),
                   .most = solver->measures.speed_past_mesh * h / least_cell_reynolds};
  for (int c = 0; c < 3; c++)
    for (int axis = 0; axis < 2 && solver->stage.component[c]; axis++)
      vring_halo_add(&halo, axis, (vring_halo_source){&solver->stage, c});
  TRY(vring_solver_work_field(solver, VRING_OTHER_SPACE, VRING_AXIAL, &work.weighted));
  TRY(vring_halo_fill(&halo));
  TRY(vring_for_lines((vring_line_loop){.grid = grid, .strength = &solver->stage}, weigh_line, &work));

  vring_stencils stencils = {.grid = grid};
  vring_stencils_add_curl(&stencils, -1, &work.weighted);
  return vring_stencils_apply(&stencils, solver->simd->nodes, true, force);
}

vring_status vring_subgrid_dissipation(vring_solver *solver, double coefficient, double *dissipation) {
  vring_node_field force;
  double power = 0;
  TRY(vring_solver_work_field(solver, VRING_FLUX_SPACE, VRING_POLAR, &force));
  vring_node_field_clear(&solver->grid, &force);
  TRY(vring_subgrid_add_force(solver, coefficient, &force));
  TRY(vring_solver_add_cross_product(solver, &force, true, &power));
  *dissipation = 0 - power;
  return vring_sum(solver->comm, dissipation, 1);
}
