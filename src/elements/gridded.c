#include "elements/gridded.h"

static const char *const kernel_keys[] = {"kernel.type", "kernel.delta", "kernel.order", "kernel.knots"};

bool vring_gridded_names_kernel(const vring_settings *settings) {
  for (int k = 0; k < LENGTH(kernel_keys); k++)
    if (vring_settings_given(settings, kernel_keys[k])) return true;
  return false;
}

void vring_gridded_imply_kernel(vring_settings *settings) {
  for (int k = 0; k < LENGTH(kernel_keys); k++) vring_settings_imply(settings, kernel_keys[k]);
}

vring_status vring_gridded_check_prune(const vring_settings *settings) {
  if (settings->rezone.prune < 1) return VRING_OK;
  return BAD_KEY(settings, "rezone.prune",
                 "is %g of the peak vorticity, which removes every element; use a small share, such as 1e-6",
                 settings->rezone.prune);
}

vring_status vring_gridded_peak(vring_flow *flow, double *peak) {
  const vring_table *rows = &flow->rows[VRING_ELEMENTS];
  const int dimension = flow->settings->dimension;
  const int components = vring_space_components(flow->settings->space);
  double peak2 = 0;
  for (int64_t i = 0; i < rows->count; i++) {
    const double *strength = vring_row(rows, i) + dimension;
    const double share = vring_domain_share(&flow->settings->field.domain, vring_row(rows, i));
    peak2 = fmax(peak2, dot(strength, strength, components) / square(share));
  }
  TRY(vring_max(flow->team, &peak2, 1));
  *peak = sqrt(peak2);
  return peak2 > 0 ? VRING_OK
                   : BAD_KEY(flow->settings, "elements", "there is no vorticity: every strength is 0");
}

bool vring_gridded_rezoning_is_due(const vring_flow *flow) {
  const int64_t every = flow->settings->rezone.every;
  return flow->settings->rezone.method != VRING_REZONE_NONE && every > 0 && flow->step % every == 0;
}

static double longest_step(const vring_settings *settings, double bound) {
  const double stability_interval = settings->time.integrator == VRING_EULER ? 2 : 2.78;
  return stability_interval * square(settings->spacing) / (settings->viscosity * bound);
}

bool vring_gridded_step_is_stable(const vring_flow *flow, double bound) {
  const vring_settings *settings = flow->settings;
  return settings->viscosity == 0 || settings->time.integrator == VRING_RK45 ||
         flow->next_step <= longest_step(settings, bound);
}

vring_status vring_gridded_limit_step(vring_flow *flow, double bound) {
  const vring_settings *settings = flow->settings;
  if (settings->viscosity == 0) return VRING_OK;
  const double longest = longest_step(settings, bound);
  flow->lasting.longest_step = longest;
  if (vring_gridded_step_is_stable(flow, bound)) return VRING_OK;
  return BAD_KEY(
      settings, "time.step",
      "is %g, which is unstable with viscosity %g on a grid of spacing %g; use a step of at most %.3g",
      flow->next_step, settings->viscosity, settings->spacing, 0.99 * longest);
}
