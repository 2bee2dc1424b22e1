#include "elements/flow/rate.h"

#include "elements/flow/hooks.h"
#include "elements/flow/mesh_terms.h"
#include "elements/flow/owners.h"
#include "mesh/solver/box.h"
#include "velocity/sources/images.h"

/* The positions of the groups from `first` on: on each rank, group after group. */
static vring_status collect_targets(const vring_flow *flow, vring_group first, vring_table *targets) {
  vring_table layout = {0};
  for (int g = first; g < VRING_GROUPS; g++) {
    layout.count += flow->rows[g].count;
    layout.first += flow->rows[g].first;
    layout.total += flow->rows[g].total;
  }
  TRY(vring_table_create_like(targets, flow->settings->dimension, &layout));

  int64_t at = 0;
  for (int g = first; g < VRING_GROUPS; g++)
    for (int64_t i = 0; i < flow->rows[g].count; i++)
      vring_copy_row(vring_row(targets, at++), vring_row(&flow->rows[g], i), targets->width);
  return VRING_OK;
}

static vring_status store_velocities(vring_flow *flow, const vring_table *velocity, vring_group first) {
  const int dimension = flow->settings->dimension;
  int64_t at = 0;
  for (int g = first; g < VRING_GROUPS; g++) {
    vring_table *rate = &flow->rate[g];
    if (rate->total != flow->rows[g].total || rate->width != dimension) /* the total decides the blocks */
      TRY(vring_table_create_like(rate, dimension, &flow->rows[g]));
    for (int64_t i = 0; i < rate->count; i++)
      vring_copy_row(vring_row(rate, i), vring_row(velocity, at++), dimension);
  }
  return VRING_OK;
}

vring_status vring_flow_sum_at_elements(vring_flow *flow, vring_quantity quantity, const vring_table *sources,
                                        const vring_table *targets, vring_table *results) {
  vring_field *field = &flow->field;
  if (field->plan.count == 0) return vring_field_evaluate(field, quantity, sources, targets, results);
  return vring_field_evaluate_at_elements(field, vring_flow_method(flow), quantity, sources, targets,
                                          results);
}

vring_status vring_flow_advect(vring_flow *flow, const vring_table *sources, vring_group first) {
  TABLE(targets);
  TABLE(velocity);
  TRY(collect_targets(flow, first, &targets));
  if (targets.total > 0)
    TRY(first == VRING_ELEMENTS
            ? vring_flow_sum_at_elements(flow, VRING_VELOCITY, sources, &targets, &velocity)
            : vring_field_evaluate(&flow->field, VRING_VELOCITY, sources, &targets, &velocity));
  return store_velocities(flow, &velocity, first);
}

vring_status vring_flow_advect_by_polylines(vring_flow *flow, const vring_table *polylines) {
  TABLE(targets);
  TABLE(velocity);
  TRY(collect_targets(flow, VRING_ELEMENTS, &targets));
  TRY(vring_field_velocity_of_polylines(&flow->field, polylines, flow->is_first_stage, &targets, &velocity));
  return store_velocities(flow, &velocity, VRING_ELEMENTS);
}

static vring_status refuse_non_finite(const char *what) {
  return FAIL(
      "the %s turned non-finite, or grew past 1e100. The likely cause is a time.step that is too large, or a "
      "kernel.delta that is too small for the spacing of the elements",
      what);
}

static vring_status require_finite(const vring_table *tables, vring_group first, const char *what) {
  double size = 0; /* a NaN or an infinity carries through the sum */
  for (int g = first; g < VRING_GROUPS; g++) {
    const double *values = tables[g].values;
#pragma omp simd reduction(+ : size)
    for (int64_t i = 0; i < tables[g].count * tables[g].width; i++) size += fabs(values[i]);
  }
  return size <= 1e100 ? VRING_OK : refuse_non_finite(what);
}

static vring_status check_state(vring_flow *flow) {
  return vring_defer(flow->comm, require_finite(flow->rows, vring_flow_first_moving(flow), "state"));
}

/* A rate that is not finite becomes 0, so that the stages can go on until all ranks know. */
static vring_status check_rate(vring_flow *flow) {
  const vring_status status = require_finite(flow->rate, vring_flow_first_moving(flow), "velocity");
  for (int g = 0; g < VRING_GROUPS && status != VRING_OK; g++)
    for (int64_t i = 0; i < flow->rate[g].count * flow->rate[g].width; i++) flow->rate[g].values[i] = 0;
  return vring_defer(flow->comm, status);
}

static vring_status complete_rate(vring_flow *flow) {
  CALL_MODULES(add_rates, flow);
  flow->evaluations++;
  return check_rate(flow);
}

static vring_status find_rate(vring_flow *flow, bool first_stage) {
  flow->is_first_stage = first_stage;
  TRY(flow->kind->rate(flow));
  if (vring_field_gpu_is_idle(&flow->field))
    vring_warn(&flow->notices,
               "the GPU has no work: this Gaussian kernel is summed wholly on the mesh, which is on the "
               "processor. Set velocity.device = \"cpu\", and leave the GPU to others.");
  return complete_rate(flow);
}

/* Planning starts with a reduction. That also shares any failure of check_state, before a sum reads the
 * bad state. */
static vring_status plan_sums(vring_flow *flow) {
  vring_field *field = &flow->field;
  const vring_method method = vring_flow_method(flow);
  field->serves_fast_run = method == VRING_METHOD_FMM;
  field->plan_has_bounds = flow->rows[VRING_HELPERS].total == 0;
  vring_field_drop_plan(field);
  if (!vring_flow_merges_sources(flow))
    TRY(vring_field_plan(field, method, flow->kind->stretches ? VRING_GRADIENT : VRING_VELOCITY,
                         &flow->rows[VRING_ELEMENTS], &flow->rows[VRING_TRACERS]));
  return field->plan.count > 0 ? VRING_OK : vring_agree(flow->comm, VRING_OK);
}

static vring_status find_rate_at_owners(vring_flow *flow) {
  AT_OWNERS(flow);
  return find_rate(flow, true);
}

static vring_status evaluate_on_mesh(vring_flow *flow) {
  const vring_solver_measures *measures = &flow->solver.measures;
  TRY(vring_flow_begin_mesh_step(flow));
  if (!(measures->moments.size <= 1e100 && measures->cfl_speed <= 1e100))
    return refuse_non_finite("velocity");
  TRY(complete_rate(flow));
  flow->rate_is_current = true;
  return VRING_OK;
}

vring_status vring_flow_evaluate(vring_flow *flow) {
  if (flow->rate_is_current) return VRING_OK;
  TIMED(flow->comm, VRING_PHASE_VELOCITY);
  TRY(check_state(flow));
  if (vring_flow_is_on_mesh(flow)) return evaluate_on_mesh(flow);
  TRY(plan_sums(flow));
  TRY(vring_owned_create(flow));
  TRY(find_rate_at_owners(flow));
  TRY(vring_owned_return_rate(flow));
  flow->rate_is_current = true;
  return VRING_OK;
}

vring_status vring_flow_evaluate_stage(vring_flow *flow) {
  TIMED(flow->comm, VRING_PHASE_VELOCITY);
  flow->field.plan_has_bounds = false;
  TRY(check_state(flow));
  return find_rate(flow, false);
}

vring_status vring_flow_velocity_at(vring_flow *flow, const vring_table *points, vring_table *velocities) {
  bool is_in_box = false;
  if (vring_flow_is_on_mesh(flow)) TRY(vring_flow_evaluate(flow));
  if (vring_flow_is_on_mesh(flow)) TRY(vring_flow_box_holds(flow, points, &is_in_box));
  if (is_in_box) return vring_flow_velocity_on_mesh(flow, points, velocities);
  TABLE(sources);
  TRY(flow->kind->sources(flow, &sources));
  TRY(vring_field_evaluate(&flow->field, VRING_VELOCITY, &sources, points, velocities));
  return vring_modules_add_velocity(flow, points, velocities);
}

int64_t vring_flow_mesh_state_size(const vring_flow *flow) {
  return flow->solver.strength.field.size + flow->solver.spare;
}

/* The tracers' positions, or their rates, follow the nodes. */
static vring_table tracers_in(const vring_flow *flow, const double *state) {
  return (vring_table){.values = (double *)state + flow->solver.strength.field.size,
                       .count = flow->rows[VRING_TRACERS].count,
                       .width = flow->settings->dimension};
}

static void place_tracers(vring_flow *flow, const double *state) {
  const vring_table positions = tracers_in(flow, state);
  vring_table_insert(&flow->rows[VRING_TRACERS], vring_position_column(positions.width), &positions);
}

static void copy_to_state(const vring_table *from, vring_table to) {
  for (int64_t i = 0; i < to.count; i++) vring_copy_row(vring_row(&to, i), vring_row(from, i), to.width);
}

double *vring_flow_open_mesh_state(vring_flow *flow) {
  double *state = flow->solver.strength.field.values;
  vring_flow_unlist_elements(flow);
  copy_to_state(&flow->rows[VRING_TRACERS], tracers_in(flow, state));
  flow->rate_is_current = false;
  return state;
}

vring_status vring_flow_mesh_stage(vring_flow *flow, const vring_solver_stage *stage) {
  TIMED(flow->comm, VRING_PHASE_VELOCITY);
  flow->stage_offset = stage->offset;
  place_tracers(flow, stage->strength);
  TRY(check_state(flow));
  TRY(vring_solver_rate(&flow->solver, stage));
  if (!stage->is_first) TRY(complete_rate(flow));
  copy_to_state(&flow->rate[VRING_TRACERS], tracers_in(flow, stage->rate));
  return VRING_OK;
}

vring_status vring_flow_close_mesh_state(vring_flow *flow, double step) {
  TIMED(flow->comm, VRING_PHASE_REZONE);
  flow->stage_offset = 0;
  place_tracers(flow, flow->solver.strength.field.values);
  return vring_solver_end_stages(&flow->solver, step);
}

vring_status vring_flow_leave_step(vring_flow *flow) {
  if (!vring_flow_is_on_mesh(flow)) return VRING_OK;
  vring_box_count_kept(&flow->solver);
  flow->rows[VRING_ELEMENTS].count = flow->solver.kept;
  flow->checkpointed.budget.duration = 0;
  return vring_table_commit(flow->comm, &flow->rows[VRING_ELEMENTS]);
}

vring_status vring_flow_evaluate_at_elements(vring_flow *flow) {
  if (!vring_flow_is_on_mesh(flow)) return vring_flow_evaluate(flow);
  TRY(vring_flow_show_velocity(flow));
  TRY(complete_rate(flow));
  vring_table *rate = &flow->rate[VRING_ELEMENTS];
  TRY(vring_flow_list_elements(flow));
  if (flow->listing == VRING_AS_GIVEN)
    return vring_flow_velocity_on_mesh(flow, &flow->rows[VRING_ELEMENTS], rate);
  TRY(vring_table_create_like(rate, flow->settings->dimension, &flow->rows[VRING_ELEMENTS]));
  vring_node_cursor at = vring_solver_nodes(&flow->solver);
  for (int64_t i = 0; vring_next_node(&at); i++) vring_node_velocity(&at, vring_row(rate, i));
  vring_impose_symmetry(&flow->settings->field.domain, &flow->rows[VRING_ELEMENTS], rate);
  return VRING_OK;
}
