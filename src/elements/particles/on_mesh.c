#include "elements/particles/on_mesh.h"

#include "elements/meshing.h"
#include "elements/particles/placement.h"
#include "elements/particles/state.h"

static void set_order(vring_flow *flow, int order) {
  vring_particle_state_of(flow)->lasting.cell_order = order;
  vring_meshing_set_order(flow, order);
}

void vring_particles_choose_mesh(vring_flow *flow) {
  set_order(flow, vring_meshing_suits(flow) ? VRING_CELL_ORDER : 0);
}

bool vring_particles_are_in_blocks(const vring_flow *flow) {
  return vring_field_is_in_cell(&flow->field) && vring_particle_state_of(flow)->lasting.rezonings > 0;
}

/* Leaves the mesh for good if its box is mostly empty. */
static vring_status find_home(vring_flow *flow) {
  const vring_field_settings *field = &flow->settings->field;
  vring_bounds bounds;
  TRY(vring_node_bounds(flow->team, &field->domain, field->spacing, &flow->rows[VRING_ELEMENTS], &bounds));
  vring_meshing_set_home(flow, &bounds);
  if (vring_meshing_is_wasteful(flow)) set_order(flow, 0);
  return VRING_OK;
}

vring_status vring_particles_enter_mesh(vring_flow *flow) {
  const vring_field_settings *field = &flow->settings->field;
  vring_cells *cells = &flow->field.cells;
  /* A checkpoint of format 1 has no order. It had a mesh just where the domain was periodic. */
  const int order = (int)vring_particle_state_of(flow)->lasting.cell_order;
  const bool had_mesh = field->suits_cells && vring_domain_repeats(&field->domain);
  set_order(flow, order == 0 && had_mesh ? VRING_FORMAT_1_CELL_ORDER : order);
  if (cells->scheme) TRY(find_home(flow));
  if (!cells->scheme) return VRING_OK;

  TRY(vring_meshing_admit(flow));
  if (!vring_particles_are_in_blocks(flow)) return VRING_OK;
  return vring_particles_to_blocks(flow->team, &cells->home, &flow->rows[VRING_ELEMENTS]);
}

vring_status vring_particles_move_mesh(vring_flow *flow) {
  vring_table *particles = &flow->rows[VRING_ELEMENTS];
  if (vring_domain_volume(&flow->settings->field.domain) > 0) return VRING_OK;
  TRY(find_home(flow));
  if (vring_field_is_in_cell(&flow->field))
    return vring_particles_to_blocks(flow->team, &flow->field.cells.home, particles);

  vring_note(&flow->notices,
             "the mesh's box is now mostly empty, so the run goes on by the Gaussian kernel.");
  return vring_particles_to_equal_blocks(flow->team, particles);
}
