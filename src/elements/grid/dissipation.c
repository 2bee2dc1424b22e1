#include "elements/grid/dissipation.h"

#include "elements/flow/hooks.h"
#include "elements/flow/invariants.h"
#include "mesh/grid/plane.h"
#include "mesh/solver/step.h"
#include "mesh/solver/survey.h"

double vring_mesh_enstrophy(const vring_flow *flow) {
  const vring_solver *solver = &flow->solver;
  return solver->measures.moments.squares * square(solver->unit) /
         (2 * vring_shape_cell(&solver->grid.shape));
}

double vring_mesh_divergence(const vring_flow *flow) {
  const double enstrophy = vring_mesh_enstrophy(flow);
  return enstrophy > 0 ? sqrt(fmax(flow->solver.measures.integrals.divergence, 0) / (2 * enstrophy)) : 0;
}

static double energy_of(const vring_flow *flow) {
  const vring_solver_measures *measures = &flow->solver.measures;
  if (vring_domain_volume(&flow->settings->field.domain) > 0) return measures->integrals.energy;
  return vring_energy_in_domain(&flow->field, measures->integrals.energy, measures->moments.strength[2],
                                flow->checkpointed.radius);
}

double vring_numerical_dissipation(const vring_flow *flow) {
  const vring_solver *solver = &flow->solver;
  const double duration = flow->checkpointed.budget.duration;
  const double of_stencils = vring_solver_loss(solver, &solver->measures.integrals) -
                             2 * solver->viscosity * vring_mesh_enstrophy(flow);
  return of_stencils + (duration > 0 ? (flow->checkpointed.budget.energy - energy_of(flow)) / duration : 0);
}

void vring_note_energy_budget(vring_flow *flow) {
  const bool is_known = flow->has_stage_weights && !vring_flow_has(flow, VRING_BREAKS_INVARIANTS);
  flow->checkpointed.budget.duration = is_known ? flow->latest_step : 0;
  flow->checkpointed.budget.energy = is_known ? energy_of(flow) + flow->solver.energy_change : 0;
}

vring_status vring_mesh_moments(vring_flow *flow, vring_moments *moments) {
  const vring_grid_shape *shape = &flow->solver.grid.shape;
  const vring_axis *axes = shape->domain.axis;
  *moments = flow->solver.measures.moments;
  if (axes[0].period + axes[1].period + axes[2].period == 0) return VRING_OK;

  SCRATCH(scratch);
  double *sizes = NEW(&scratch, double, shape->nodes[0] + shape->nodes[1] + shape->nodes[2]);
  TRY(vring_scratch_status(&scratch));
  TRY(vring_solver_plane_sizes(&flow->solver, sizes));
  double cut[3];
  for (int d = 0; d < 3; sizes += shape->nodes[d++])
    cut[vring_lifted_axis(flow->solver.domain, d)] =
        axes[d].period > 0 ? vring_cut_of_period(axes[d].period, sizes, shape->nodes[d]) : NAN;
  if (isnan(cut[0]) && isnan(cut[1]) && isnan(cut[2])) return VRING_OK;
  return vring_solver_moments(&flow->solver, (double[3]){0}, cut, moments);
}

/* A wave of wavenumber k has k^2 times as much enstrophy as energy, and the filter acts near k = 2 / h. */
double vring_grid_scale_share(const vring_flow *flow) {
  const double enstrophy = vring_mesh_enstrophy(flow);
  const double energy = flow->solver.measures.integrals.filter / 2;
  return enstrophy > 0 ? energy * square(2 / flow->settings->spacing) / enstrophy : 0;
}

void vring_diagnose_dissipation(const vring_flow *flow, vring_record *row) {
  vring_record_set(row, "numerical_dissipation",
                   vring_domain_mean(&flow->settings->field.domain, vring_numerical_dissipation(flow)));
}

double vring_grid_scale_dissipation(const vring_flow *flow) {
  const vring_solver *solver = &flow->solver;
  const double viscous = solver->viscosity * solver->measures.integrals.viscous;
  return vring_solver_loss(solver, &solver->measures.integrals) - viscous +
         fabs(viscous - 2 * solver->viscosity * vring_mesh_enstrophy(flow));
}
