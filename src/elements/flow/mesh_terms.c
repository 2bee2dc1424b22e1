#include "elements/flow/mesh_terms.h"

#include "elements/flow/hooks.h"
#include "mesh/grid/plane.h"
#include "mesh/solver/box.h"
#include "mesh/solver/lines.h"
#include "mesh/solver/points.h"
#include "mesh/solver/step.h"
#include "velocity/sources/images.h"

vring_status vring_list_sources(vring_node_cursor at, vring_table *sources) {
  TRY(vring_table_create(sources, vring_source_columns(vring_domain_dimension(at.solver->domain)).components,
                         0));
  vring_table_reserve(sources, at.solver->kept);
  while (vring_next_node(&at)) vring_table_append(sources, at.element);
  return vring_table_status(sources);
}

void vring_flow_unlist_elements(vring_flow *flow) {
  vring_table *rows = &flow->rows[VRING_ELEMENTS];
  const vring_table counts = {
      .count = rows->count, .first = rows->first, .total = rows->total, .width = rows->width};
  vring_table_free(rows);
  vring_table_free(&flow->rate[VRING_ELEMENTS]);
  *rows = counts;
  flow->listing = VRING_UNLISTED;
}

vring_status vring_flow_velocity_on_mesh(vring_flow *flow, const vring_table *points,
                                         vring_table *velocities) {
  const bool is_flat = flow->settings->dimension == 2;
  TABLE(places);
  TABLE(lifted);
  TABLE(found);
  if (is_flat) TRY(vring_table_extract(points, vring_position_column(2), &places));
  if (is_flat) TRY(vring_lift_rows(&places, &lifted));
  TRY(vring_table_create_like(&found, 3, points));
  TRY(vring_solver_gather(&flow->solver, VRING_INTERPOLATION_M6_STAR, &flow->solver.velocity.field,
                          is_flat ? &lifted : points, &found, vring_velocity_column(3)));
  if (is_flat) TRY(vring_lower_rows(&found, 2, velocities));
  if (!is_flat) vring_table_move(velocities, &found);
  vring_impose_symmetry(&flow->settings->field.domain, points, velocities);
  vring_field_add_freestream(&flow->field, velocities);
  return VRING_OK;
}

vring_status vring_flow_box_holds(const vring_flow *flow, const vring_table *points, bool *holds) {
  vring_bounds bounds = VRING_NO_BOUNDS;
  TRY(vring_bounds_widen(flow->comm, flow->solver.domain, points, &bounds));
  bounds = vring_lift_bounds(flow->solver.domain, &bounds);
  *holds = vring_shape_holds(&flow->solver.grid.shape, &bounds, VRING_BOX_MARGIN);
  return VRING_OK;
}

/* Tracers outside the box need a sum over the stage's nodes. Both then count as on the lattice. */
static vring_status advect_tracers(vring_flow *flow) {
  vring_solver *solver = &flow->solver;
  const vring_table *tracers = &flow->rows[VRING_TRACERS];
  const int dimension = flow->settings->dimension;
  double drift[3];
  vring_lift_vector(solver->domain, VRING_POLAR, solver->drift, drift);
  TABLE(targets);
  TRY(vring_table_extract(tracers, vring_position_column(dimension), &targets));
  for (int64_t i = 0; i < targets.count * dimension; i++) targets.values[i] -= drift[i % dimension];

  bool is_in_box = false;
  TRY(vring_flow_box_holds(flow, &targets, &is_in_box));
  if (is_in_box) return vring_flow_velocity_on_mesh(flow, tracers, &flow->rate[VRING_TRACERS]);

  TABLE(sources);
  TRY(vring_list_sources(
      (vring_node_cursor){.solver = solver, .field = &solver->stage, .margin = VRING_BOX_MARGIN}, &sources));
  TRY(vring_table_commit(flow->comm, &sources));
  return vring_field_evaluate(&flow->field, VRING_VELOCITY, &sources, &targets, &flow->rate[VRING_TRACERS]);
}

static vring_status add_modules_velocity(vring_flow *flow) {
  const vring_solver *solver = &flow->solver;
  const vring_index_range *own = solver->grid.own;
  const int dimension = flow->settings->dimension;
  SCRATCH(scratch);
  TABLE(points);
  TABLE(found);
  vring_node_places places;
  TRY(vring_node_places_create(&solver->grid, solver->drift, &scratch, &places));
  TRY(vring_table_create_unset(&points, dimension, (int64_t)own[0].count * own[1].count * own[2].count));
  TRY(vring_table_create(&found, dimension, points.count));
  double *point = points.values;
  for (int x = 0; x < own[0].count; x++) {
    for (int y = 0; y < own[1].count; y++) {
      for (int z = 0; z < own[2].count; z++, point += dimension) {
        point[0] = places.position[0][x];
        point[1] = places.position[1][y];
        point[dimension - 1] = places.position[2][z];
      }
    }
  }
  TRY(vring_modules_add_velocity(flow, &points, &found));
  vring_node_field added = {.stride = {(int64_t)dimension * own[1].count * own[2].count,
                                       (int64_t)dimension * own[2].count, dimension}};
  for (int d = 0; d < dimension && points.count > 0; d++)
    added.component[vring_lifted_axis(solver->domain, d)] = found.values + d;
  vring_node_field_copy(&solver->grid, &added, 1, true, &solver->velocity.field);
  return VRING_OK;
}

static vring_status complete_velocity(void *context) {
  vring_flow *flow = context;
  if (flow->rows[VRING_TRACERS].total > 0) TRY(advect_tracers(flow));
  return vring_modules_have_velocity(flow) ? add_modules_velocity(flow) : VRING_OK;
}

static vring_status add_forces(void *context, const vring_node_field *force) {
  vring_flow *flow = context;
  CALL_MODULES(add_forces, flow, force);
  return VRING_OK;
}

static vring_status add_node_rates(void *context, const vring_node_field *rate) {
  vring_flow *flow = context;
  CALL_MODULES(add_node_rates, flow, rate);
  return VRING_OK;
}

static vring_status change_nodes(void *context) {
  vring_flow *flow = context;
  CALL_MODULES(change_nodes, flow);
  return VRING_OK;
}

static vring_bounds find_bounds(const void *context) {
  const vring_flow *flow = context;
  vring_bounds bounds = VRING_NO_BOUNDS;
  for (const vring_module *const *module = vring_modules; *module; module++)
    if ((*module)->widen_bounds && vring_module_is_active(flow, *module))
      (*module)->widen_bounds(flow, &bounds);
  return bounds;
}

void vring_flow_attach_terms(vring_flow *flow) {
  flow->solver.terms = (vring_solver_terms){.context = flow,
                                            .complete_velocity = complete_velocity,
                                            .add_rates = add_node_rates,
                                            .change_strengths = change_nodes,
                                            .find_bounds = find_bounds,
                                            .keeps_velocity = vring_flow_has(flow, VRING_REMOVES_ELEMENTS)};
  for (const vring_module *const *module = vring_modules; *module; module++)
    if ((*module)->add_forces && vring_module_is_active(flow, *module))
      flow->solver.terms.add_forces = add_forces;
}

vring_status vring_flow_begin_mesh_step(vring_flow *flow) {
  bool is_held = false;
  for (const vring_module *const *module = vring_modules; *module; module++)
    is_held |= (*module)->holds_mesh && vring_module_is_active(flow, *module) && (*module)->holds_mesh(flow);
  vring_solver *solver = &flow->solver;
  if (flow->checkpointed.peak_strength > 0) solver->unit = power_of_2_above(flow->checkpointed.peak_strength);
  return vring_solver_begin_step(solver, is_held ? (double[3]){0} : solver->grid.shape.domain.freestream);
}

vring_status vring_flow_show_velocity(vring_flow *flow) {
  flow->rate_is_current = false;
  TRY(vring_solver_induce_exactly(&flow->solver));
  return complete_velocity(flow);
}
