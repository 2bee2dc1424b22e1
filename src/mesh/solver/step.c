/* The vorticity equation, by central differences D of 16th order, at nodes that move with the velocity V:
 *
 *   d(omega)/dt = D x (u x omega + f) - (U - V) . D omega + nu D^2 omega - c (|u|_max / h) F omega
 *   u = D x psi,   -Laplacian psi = omega
 *
 * U is the freestream, f any force, and F the filter of kernels/differences.h along each axis. With the same
 * D in both lines, the first term keeps the energy and D . omega exactly. V is U, unless a body holds the
 * mesh, so a stream does not shorten the step. */
#include "mesh/solver/step.h"

#include "mesh/solver/box.h"
#include "mesh/solver/lines.h"
#include "mesh/solver/stencils.h"
#include "mesh/solver/survey.h"

static void set_drift(vring_solver *solver, double offset);
static void add_linear_terms(const vring_solver *solver, vring_stencils *stencils);
static vring_status damp_divergence(vring_solver *solver);

vring_status vring_solver_begin_step(vring_solver *solver, const double frame[3]) {
  vring_copy_row(solver->frame, frame, 3);
  set_drift(solver, 0);
  solver->energy_change = 0;
  TRY(vring_solver_induce(solver, &solver->strength.field));
  TRY(solver->terms.complete_velocity(solver->terms.context));
  return vring_solver_survey(solver);
}

vring_status vring_solver_rate(vring_solver *solver, const vring_solver_stage *stage) {
  const vring_solver_terms *terms = &solver->terms;
  const vring_node_field strength =
      vring_node_field_at(&solver->grid, VRING_AXIAL, (double *)stage->strength);
  const vring_node_field rate = vring_node_field_at(&solver->grid, VRING_AXIAL, stage->rate);
  set_drift(solver, stage->offset);
  solver->stage = strength;
  if (!stage->is_first) TRY(vring_solver_induce(solver, &strength));
  if (!stage->is_first) TRY(terms->complete_velocity(terms->context));

  vring_node_field flux =
      solver->velocity.field; /* u x omega + f, in place of u where that is not needed again */
  double power = 0;
  if (terms->add_forces || terms->keeps_velocity)
    TRY(vring_solver_work_field(solver, VRING_FLUX_SPACE, VRING_POLAR, &flux));
  if (terms->add_forces) vring_node_field_clear(&solver->grid, &flux);
  if (terms->add_forces) TRY(terms->add_forces(terms->context, &flux));
  flux.is_narrow = solver->grid.is_narrow;
  TRY(vring_solver_add_cross_product(solver, &flux, terms->add_forces != NULL, &power));
  solver->energy_change += stage->weight * (power - vring_solver_loss(solver, &solver->own_integrals));

  vring_stencils stencils = {.grid = &solver->grid};
  vring_stencils_add_curl(&stencils, 1, &flux);
  add_linear_terms(solver, &stencils);
  TRY(vring_stencils_apply(&stencils, solver->simd->nodes, false, &rate));
  return terms->add_rates(terms->context, &rate);
}

vring_status vring_solver_end_stages(vring_solver *solver, double step) {
  set_drift(solver, step);
  return vring_box_undo_drift(solver);
}

vring_status vring_solver_end_step(vring_solver *solver, double least, bool damps_divergence,
                                   vring_pruned *pruned) {
  vring_bounds bounds;
  TRY(solver->terms.change_strengths(solver->terms.context));
  if (damps_divergence) TRY(damp_divergence(solver));
  TRY(vring_solver_prune(solver, least, pruned, &bounds));
  return vring_box_follow(solver, &bounds);
}

static void set_drift(vring_solver *solver, double offset) {
  for (int d = 0; d < 3; d++) solver->drift[d] = solver->frame[d] * offset;
}

static vring_status transform_strength(vring_solver *solver, const vring_node_field *strength) {
  solver->stage = *strength;
  TRY(vring_solver_fit_mesh(solver, &solver->grid.shape, &solver->mesh));
  return vring_transform_forward(&solver->mesh.poisson.transform, strength, false);
}

vring_status vring_solver_induce(vring_solver *solver, const vring_node_field *strength) {
  TRY(transform_strength(solver, strength));
  return vring_poisson_solve_and_sum(&solver->mesh.poisson, &solver->velocity.field, &solver->own_integrals);
}

vring_status vring_solver_induce_exactly(vring_solver *solver) {
  TRY(transform_strength(solver, &solver->strength.field));
  return vring_poisson_solve(&solver->mesh.poisson, VRING_TO_VELOCITY, &solver->velocity.field);
}

typedef struct {
  const vring_solver *solver;
  const vring_node_field *flux;
  bool has_force;
} crossing;

static void cross_line(const void *context, const vring_line_visit *line) {
  const crossing *work = context;
  double *velocity[3];
  double *flux[3];
  vring_node_lines(&work->solver->velocity.field, line->x, line->y, velocity);
  vring_node_lines(work->flux, line->x, line->y, flux);
  *line->sums += line->share * work->solver->simd->nodes->cross(&line->nodes, velocity, work->has_force,
                                                                work->flux->is_narrow, flux);
}

vring_status vring_solver_add_cross_product(const vring_solver *solver, const vring_node_field *force,
                                            bool has_force, double *own_power) {
  *own_power = 0;
  return vring_for_lines(
      (vring_line_loop){.grid = &solver->grid, .strength = &solver->stage, .sums = own_power, .sum_count = 1},
      cross_line, &(crossing){solver, force, has_force});
}

/* The rate at which the filter damps the shortest wave. A wall's force stirs up such waves, since the
 * differences do not see it as the exact gradient of the pressure's jump. They would add to the wall's
 * friction, so the filter takes over where the cell Reynolds number is too high for viscosity to damp them.
 */
static double filter_rate(const vring_solver *solver) {
  const double h = solver->grid.shape.spacing;
  const double speed = solver->measures.speed_past_mesh;
  const double for_walls = solver->has_walls ? fmin((speed * h / solver->viscosity - 14) / 16, 2) : 0;
  return fmax(solver->filter_strength, for_walls) * speed / h;
}

static void add_linear_terms(const vring_solver *solver, vring_stencils *stencils) {
  const vring_grid_shape *shape = &solver->grid.shape;
  for (int d = 0; d < 3; d++) {
    const double stream = shape->domain.freestream[d] - solver->frame[d];
    vring_central_stencil damping = {0};
    vring_central_stencil advection = {0};
    vring_difference_add(VRING_SECOND_DERIVATIVE, solver->viscosity / square(shape->spacing), &damping);
    vring_difference_add(VRING_FILTER, -filter_rate(solver), &damping);
    vring_difference_add(VRING_FIRST_DERIVATIVE, -stream / shape->spacing, &advection);
    vring_stencils_add_weights(stencils, &solver->stage, d, &damping);
    if (stream != 0) vring_stencils_add_weights(stencils, &solver->stage, d, &advection);
  }
}

double vring_solver_loss(const vring_solver *solver, const vring_parseval_sums *integrals) {
  return solver->viscosity * integrals->viscous + filter_rate(solver) * integrals->filter;
}

/* RK4's region of stability reaches about 2.8 along both axes. Advection is fastest at k h = 2.26, where the
 * viscous term has 68% of its largest rate, and the filter 20%. */
double vring_solver_stable_step(const vring_solver *solver) {
  const double h = solver->grid.shape.spacing;
  const int dimension = vring_domain_dimension(solver->domain);
  const double advection = VRING_LARGEST_SLOPE * solver->measures.cfl_speed / h;
  const double diffusion = dimension * VRING_LARGEST_CURVATURE * solver->viscosity / square(h);
  const double filter = dimension * filter_rate(solver);
  return 2.75 / fmax(hypot(advection, diffusion + 0.2 * filter), diffusion + filter);
}

/* Pruning and a rough start leave some divergence, which no term removes. omega += kappa D (D . omega) makes
 * it diffuse, and changes neither the velocity nor the total vorticity nor the impulse. */
static vring_status damp_divergence(vring_solver *solver) {
  const double kappa =
      1.5 * square(solver->grid.shape.spacing / VRING_LARGEST_SLOPE) / 3; /* stable below 2 */
  vring_node_field divergence;
  TRY(vring_solver_work_field(solver, VRING_FLUX_SPACE, VRING_SCALARS, &divergence));
  divergence.is_odd = true;
  vring_stencils stencils = {.grid = &solver->grid};
  vring_stencils_add_divergence(&stencils, kappa, &solver->strength.field);
  TRY(vring_stencils_apply(&stencils, solver->simd->nodes, false, &divergence));
  stencils = (vring_stencils){.grid = &solver->grid};
  vring_stencils_add_gradient(&stencils, 1, &divergence);
  return vring_stencils_apply(&stencils, solver->simd->nodes, true, &solver->strength.field);
}
