#include "elements/particles/meshing.h"

#include "elements/gridded.h"
#include "elements/particles/placement.h"
#include "elements/particles/state.h"

/* A step of the multipole method costs a particle about as much as one on the mesh costs this many nodes. */
static const double most_nodes_for_particle = 60;
/* Of a particle: its row, its rate, and the time stepper's copies. */
static const double bytes_beside_mesh = 850;

static void set_order(vring_flow *flow, int order) {
  const vring_field_settings *field = &flow->settings->field;
  vring_cells *cells = &flow->field.cells;
  vring_particle_state_of(flow)->lasting.cell_order = order;
  cells->scheme = order > 0 ? vring_cell_scheme_of(order) : NULL;
  cells->team = flow->team;
  cells->simd = flow->field.simd;
  cells->memory = flow->budget.memory;
  cells->home = vring_shape_around(&field->domain, field->spacing, &VRING_NO_BOUNDS, 0);
}

static bool may_leave_mesh(const vring_field_settings *field) {
  return field->method == VRING_METHOD_AUTO && vring_domain_is_unbounded(&field->domain);
}

/* Diffusion by kernel is stable with a longer step. */
void vring_meshing_start(vring_flow *flow) {
  const vring_field_settings *field = &flow->settings->field;
  if (may_leave_mesh(field) && !vring_gridded_step_is_stable(flow, VRING_GRID_LAPLACIAN_BOUND)) return;
  if (field->suits_cells) set_order(flow, VRING_CELL_ORDER);
}

bool vring_particles_are_in_blocks(const vring_flow *flow) {
  return vring_field_is_in_cell(&flow->field) && vring_particle_state_of(flow)->lasting.rezonings > 0;
}

static bool is_mostly_empty(const vring_grid_shape *shape, int64_t particles) {
  return vring_shape_is_too_long(shape) ||
         vring_shape_size(shape) > most_nodes_for_particle * (double)particles;
}

/* Leaves the mesh for good if its box is mostly empty. */
static vring_status find_home(vring_flow *flow) {
  const vring_field_settings *field = &flow->settings->field;
  const vring_table *particles = &flow->rows[VRING_ELEMENTS];
  vring_cells *cells = &flow->field.cells;
  vring_bounds bounds;
  TRY(vring_node_bounds(flow->team, &field->domain, field->spacing, particles, &bounds));
  cells->home = vring_cells_shape(cells->scheme, &field->domain, field->spacing, &bounds);
  cells->memory = flow->budget.memory - bytes_beside_mesh * (double)particles->total;
  if (!may_leave_mesh(field) || !is_mostly_empty(&cells->home, particles->total)) return VRING_OK;

  set_order(flow, 0);
  vring_field_forget(&flow->field);
  return VRING_OK;
}

static vring_status admit_at_start(const vring_flow *flow, const vring_grid_shape *shape) {
  if (vring_cells_admit(&flow->field.cells, shape) == VRING_OK) return VRING_OK;
  return BAD_KEY(flow->settings, "grid.spacing",
                 "makes the case too large: %s. Coarsen it or use more hosts%s", vring_error_message(),
                 vring_domain_is_unbounded(&shape->domain) ? ", or set velocity.method = \"fmm\"" : "");
}

vring_status vring_meshing_admit(const vring_flow *flow) {
  const vring_field_settings *field = &flow->settings->field;
  vring_bounds bounds = VRING_NO_BOUNDS;
  TRY(vring_bounds_widen(flow->team, &field->domain, &flow->rows[VRING_ELEMENTS], &bounds));
  const vring_grid_shape shape =
      vring_cells_shape(flow->field.cells.scheme, &field->domain, field->spacing, &bounds);
  return admit_at_start(flow, &shape);
}

vring_status vring_meshing_connect(vring_flow *flow) {
  const vring_field_settings *field = &flow->settings->field;
  vring_cells *cells = &flow->field.cells;
  /* A checkpoint of format 1 has no order. It had a mesh just where the domain was periodic. */
  const int order = (int)vring_particle_state_of(flow)->lasting.cell_order;
  const bool had_mesh = field->suits_cells && vring_domain_repeats(&field->domain);
  set_order(flow, order == 0 && had_mesh ? VRING_FORMAT_1_CELL_ORDER : order);
  if (cells->scheme) TRY(find_home(flow));
  if (!cells->scheme) return VRING_OK;

  TRY(admit_at_start(flow, &cells->home));
  if (!vring_particles_are_in_blocks(flow)) return VRING_OK;
  return vring_particles_to_blocks(flow->team, &cells->home, &flow->rows[VRING_ELEMENTS]);
}

vring_status vring_meshing_follow(vring_flow *flow) {
  vring_table *particles = &flow->rows[VRING_ELEMENTS];
  if (vring_domain_volume(&flow->settings->field.domain) > 0) return VRING_OK;
  TRY(find_home(flow));
  if (vring_field_is_in_cell(&flow->field))
    return vring_particles_to_blocks(flow->team, &flow->field.cells.home, particles);

  vring_text_add(&flow->warning,
                 "The mesh's box is now mostly empty, so the run goes on by the Gaussian kernel.\n");
  return vring_particles_to_equal_blocks(flow->team, particles);
}
