#include "elements/grid/meshing.h"

#include "elements/flow/hooks.h"
#include "elements/flow/mesh_terms.h"
#include "elements/grid/dissipation.h"
#include "elements/grid/gridded.h"
#include "elements/grid/particle.h"
#include "elements/grid/resolution.h"
#include "input/blame.h"
#include "mesh/grid/plane.h"
#include "mesh/solver/step.h"
#include "velocity/diffusion.h"

/* One element in the multipole method costs about as much as this many nodes of the mesh. */
static const double most_nodes_for_element = 60;
/* Of an element that fills its box, with PETSc's copies. */
static const double bytes_in_full_box = 330;

/* The filter's c, fitted to the cases of docs/validation.md. Short waves must die before they reach an open
 * end, or they would widen the box. A subgrid model needs the filter to end its cascade. */
static double filter_strength(const vring_flow *flow) {
  if (vring_domain_volume(&flow->settings->field.domain) == 0) return 0.15;
  return vring_flow_has(flow, VRING_DISSIPATES) ? 0.112 : 0.075;
}

void vring_meshing_switch(vring_flow *flow, bool is_on) {
  const vring_field_settings *field = &flow->settings->field;
  const vring_domain domain = vring_lift_domain(&field->domain);
  vring_solver *solver = &flow->solver;
  vring_field_free_caches(&flow->field);
  vring_solver_free(solver);
  flow->field.solver = is_on ? solver : NULL;
  flow->budget.stepper_bytes = is_on ? 0 : flow->budget.ts_bytes;
  vring_budget_price(&flow->budget, is_on ? bytes_in_full_box : vring_flow_bytes_by_kernel(flow));
  solver->comm = flow->comm;
  solver->simd = flow->field.simd;
  solver->domain = &field->domain;
  solver->viscosity = flow->settings->viscosity;
  solver->filter_strength = filter_strength(flow);
  solver->has_walls = vring_flow_has(flow, VRING_HAS_WALLS);
  solver->tolerance = field->tolerance;
  solver->memory = flow->budget.memory;
  solver->grid.shape = vring_shape_around(&domain, field->spacing, &VRING_NO_BOUNDS, 0);
  solver->unit = power_of_2_above(vring_shape_cell(&solver->grid.shape));
  vring_flow_attach_terms(flow);
}

bool vring_meshing_is_asked_for(const vring_settings *settings) {
  return settings->field.method == VRING_METHOD_MESH || vring_settings_have(settings, VRING_NEEDS_MESH) ||
         (settings->elements == VRING_BLOBS && settings->rezone.method == VRING_REZONE_INTERPOLATE &&
          vring_settings_given(settings, "rezone.method"));
}

bool vring_meshing_is_optional(const vring_settings *settings) {
  return !vring_meshing_is_asked_for(settings) && !vring_domain_repeats(&settings->field.domain);
}

/* Diffusion by kernel is stable with a longer step. Elements that are never rezoned cannot be nodes. */
bool vring_meshing_suits(const vring_flow *flow) {
  const vring_settings *settings = flow->settings;
  return settings->field.suits_mesh && settings->rezone.method != VRING_REZONE_NONE &&
         (!vring_meshing_is_optional(settings) || vring_gridded_step_is_stable(flow, true));
}

bool vring_meshing_is_wasteful(const vring_flow *flow, const vring_grid_shape *box) {
  const double most = most_nodes_for_element * (double)flow->rows[VRING_ELEMENTS].total;
  return vring_meshing_is_optional(flow->settings) &&
         (vring_shape_is_too_long(box) || vring_shape_size(box) > most);
}

vring_status vring_meshing_load(vring_flow *flow, const vring_grid_shape *box) {
  vring_solver *solver = &flow->solver;
  if (vring_solver_admit(solver, box) != VRING_OK)
    return BAD_KEY(flow->settings, "grid.spacing",
                   "makes the case too large: %s. Coarsen it or use more hosts%s", vring_error_message(),
                   vring_settings_have(flow->settings, VRING_NEEDS_MESH) ? ""
                   : vring_domain_repeats(&box->domain)                  ? ", or name a kernel"
                                                        : ", or set velocity.method = \"fmm\"");
  solver->spare = flow->rows[VRING_TRACERS].count * flow->settings->dimension;
  flow->listing = VRING_AS_GIVEN;
  vring_flow_invalidate(flow);
  return vring_solver_load(solver, box, &flow->rows[VRING_ELEMENTS]);
}

vring_status vring_meshing_end_step(vring_flow *flow, vring_pruned *pruned) {
  const double worth_damping = 1e-4;
  vring_solver *solver = &flow->solver;
  vring_table *rows = &flow->rows[VRING_ELEMENTS];
  const bool has_stepped = flow->latest_step > 0;
  const bool has_divergence = has_stepped && vring_mesh_divergence(flow) > worth_damping;
  bool is_forbidden = false;
  if (has_divergence) TRY(vring_modules_forbid_projection(flow, &is_forbidden));
  if (has_stepped) vring_note_filtering(flow);
  vring_flow_unlist_elements(flow);
  vring_flow_invalidate(flow);
  TRY(vring_solver_end_step(solver, vring_gridded_least(flow), has_divergence && !is_forbidden, pruned));
  vring_note_energy_budget(flow);

  rows->count = solver->kept;
  TRY(vring_table_commit(flow->comm, rows));
  if (rows->total > 0 || vring_flow_has(flow, VRING_HAS_WALLS)) return VRING_OK; /* walls will make more */
  return FAIL("pruning left no element: rezone.prune = %g removes them all; lower it",
              flow->settings->rezone.prune);
}

vring_status vring_meshing_sources(vring_flow *flow, vring_table *sources) {
  const vring_table *rows = &flow->rows[VRING_ELEMENTS];
  if (flow->listing != VRING_UNLISTED)
    return vring_table_extract(rows, vring_source_columns(flow->settings->dimension), sources);
  TRY(vring_list_sources(vring_solver_nodes(&flow->solver), sources));
  sources->first = rows->first;
  sources->total = rows->total;
  return VRING_OK;
}

vring_status vring_meshing_list(vring_flow *flow) {
  vring_table *rows = &flow->rows[VRING_ELEMENTS];
  const bool are_blobs = flow->settings->dimension == 2;
  TABLE(listed);
  TRY(vring_table_create_like(&listed, are_blobs ? 3 : WIDTH_OF(vring_particle), rows));
  vring_node_cursor at = vring_solver_nodes(&flow->solver);
  for (int64_t i = 0; vring_next_node(&at); i++) {
    vring_copy_row(vring_row(&listed, i), at.element, are_blobs ? 3 : 6);
    if (!are_blobs) vring_particles_in(&listed)[i].node = vring_node_pack(at.index);
  }
  vring_table_move(rows, &listed);
  flow->listing = VRING_LISTED;
  return VRING_OK;
}

vring_status vring_meshing_require(const vring_settings *settings, const char *user) {
  const char *key =
      vring_gridded_names_kernel(settings) ? "kernel"
      : settings->field.method != VRING_METHOD_AUTO && settings->field.method != VRING_METHOD_MESH
          ? "velocity.method"
      : vring_settings_given(settings, "rezone.method") && settings->rezone.method != VRING_REZONE_INTERPOLATE
          ? "rezone.method"
      : settings->rezone.every > 1 ? "rezone.every"
                                   : NULL;
  if (!key) return VRING_OK;
  return BAD_KEY(settings, key, "cannot go with %s, which needs the mesh; remove it", user);
}

vring_status vring_meshing_take_rows(vring_flow *flow) {
  TRY(vring_flow_list_elements(flow));
  flow->listing = VRING_AS_GIVEN;
  flow->checkpointed.budget.duration = 0;
  return VRING_OK;
}
