#include "elements/gridded.h"

#include <stdlib.h>

vring_status vring_gridded_check_prune(const vring_settings *settings) {
  if (settings->rezone.prune < 1) return VRING_OK;
  return BAD_KEY(settings, "rezone.prune",
                 "is %g of the peak vorticity, which removes every element; use a small share, such as 1e-6",
                 settings->rezone.prune);
}

vring_status vring_gridded_note_peak(vring_flow *flow) {
  const vring_table *rows = &flow->rows[VRING_ELEMENTS];
  const int dimension = flow->settings->dimension;
  const int components = vring_space_components(flow->settings->space);
  double peak2 = 0;
  for (int64_t i = 0; i < rows->count; i++)
    peak2 = fmax(peak2, dot(vring_row(rows, i) + dimension, vring_row(rows, i) + dimension, components));
  TRY(vring_max(flow->team, &peak2, 1));
  vring_record_set(&flow->memory, "peak_strength", sqrt(peak2));
  return peak2 > 0 ? VRING_OK
                   : BAD_KEY(flow->settings, "elements", "there is no vorticity: every strength is 0");
}

double vring_gridded_least_strength(const vring_flow *flow) {
  return flow->settings->rezone.prune * vring_record_get(&flow->memory, "peak_strength");
}

bool vring_gridded_rezoning_is_due(const vring_flow *flow) {
  const int64_t every = flow->settings->rezone.every;
  return flow->settings->rezone.method != VRING_REZONE_NONE && every > 0 && flow->step % every == 0;
}

vring_status vring_gridded_limit_step(vring_flow *flow, double bound) {
  const vring_settings *settings = flow->settings;
  if (settings->viscosity == 0) return VRING_OK;
  const double stability_interval = settings->time.integrator == VRING_EULER ? 2 : 2.78;
  const double longest = stability_interval * square(settings->spacing) / (settings->viscosity * bound);
  vring_record_set(&flow->memory, VRING_LONGEST_STEP, longest);
  if (settings->time.integrator == VRING_RK45 || flow->next_step <= longest) return VRING_OK;
  return BAD_KEY(
      settings, "time.step",
      "is %g, which is unstable with viscosity %g on a grid of spacing %g; use a step of at most %.3g",
      flow->next_step, settings->viscosity, settings->spacing, 0.99 * longest);
}

vring_status vring_gridded_own_field(vring_flow *flow, const vring_field_settings *settings) {
  flow->own = calloc(1, sizeof(vring_field));
  TRY(vring_agree(flow->team, flow->own ? VRING_OK : vring_out_of_memory(sizeof(vring_field))));
  return vring_field_create(flow->team, settings, flow->own);
}

void vring_gridded_release(vring_flow *flow) {
  if (flow->own) vring_field_free(flow->own);
  free(flow->own);
}
