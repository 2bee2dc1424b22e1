#include "modules/les/eddy_viscosity.h"

#include "mesh/solver/lines.h"
#include "mesh/solver/stencils.h"
#include "mesh/solver/step.h"

typedef struct {
  const vring_solver *solver;
  vring_node_field field; /* F strength, which becomes nu_t strength */
  double gain, most;      /* nu_t over |F strength|, and its limit */
} weighing;

static void weigh_line(const void *context, const vring_line_visit *line) {
  const weighing *work = context;
  double *vector[3];
  vring_node_lines(&work->field, line->x, line->y, vector);
  work->solver->simd->nodes->weigh(&line->nodes, work->gain, work->most, vector);
}

vring_status vring_subgrid_add_force(vring_solver *solver, double coefficient,
                                     const vring_node_field *force) {
  const double least_cell_reynolds = 10; /* |u|_max h / nu_t */
  const vring_grid *grid = &solver->grid;
  const double h = grid->shape.spacing;
  const vring_central_stencil filter = vring_filter_stencil();
  weighing work = {.solver = solver,
                   .gain = coefficient * h * h / vring_shape_cell(&grid->shape),
                   .most = solver->measures.speed_past_mesh * h / least_cell_reynolds};
  TRY(vring_solver_work_field(solver, VRING_OTHER_SPACE, VRING_AXIAL, &work.field));
  vring_stencils stencils = {.grid = grid};
  for (int d = 0; d < 3; d++) vring_stencils_add_weights(&stencils, &solver->stage, d, &filter);
  TRY(vring_stencils_apply(&stencils, solver->simd->nodes, false, &work.field));
  TRY(vring_for_lines((vring_line_loop){.grid = grid, .strength = &solver->stage}, weigh_line, &work));

  stencils = (vring_stencils){.grid = grid};
  vring_stencils_add_curl(&stencils, -1, &work.field);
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
