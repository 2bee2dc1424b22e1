#include "elements/grid/diffusion_buffer.h"

#include "base/maths.h"
#include "elements/grid/packing.h"
#include "elements/grid/regrid.h"

vring_status vring_add_diffusion_buffer(vring_flow *flow, bool *changed) {
  *changed = false;
  if (flow->settings->viscosity == 0 || flow->rows[VRING_ELEMENTS].total == 0) return VRING_OK;

  TRY(vring_elements_need_buffer(flow, changed));
  if (!*changed) return VRING_OK;
  vring_note(&flow->notices,
             "the %s are put on the grid, with empty ones around them, whenever the viscosity would "
             "otherwise lose its value.",
             flow->kind->noun);
  return vring_regrid(flow, flow->settings->field.spacing, flow->settings->dimension == 2 ? 8 : 4);
}

bool vring_diffusion_buffer_is_due(const vring_flow *flow, bool interpolates) {
  enum { STEPS = 4 };
  return flow->settings->viscosity > 0 && !(interpolates && flow->settings->rezone.every <= STEPS);
}
