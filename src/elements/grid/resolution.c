#include "elements/grid/resolution.h"

#include "elements/turning.h"

/* The radius of a Gaussian with the same peak and circulation. */
static double core_of(const vring_patch *patch) {
  return patch->shape == VRING_GAUSSIAN_PATCH ? patch->radius : patch->radius / sqrt(patch->power + 1);
}

/* A smooth core needs these spacings to its radius. A jump needs more, since nodes count as in or out. */
static double spacings_needed(bool has_jump) { return has_jump ? 3 : 1.5; }

vring_status vring_refuse_thin_patches(const vring_settings *settings) {
  const double h = settings->spacing;
  for (int p = 0; p < settings->patches.count; p++) {
    const vring_patch *patch = &settings->patches.items[p];
    if (patch->radius < h * (1 - 1e-9))
      return BAD_KEY(settings, vring_key_of("patch", p, "radius").text,
                     "is %g, thinner than a grid of spacing %g can hold; make it larger, or grid.spacing at "
                     "most %.3g and better %.3g",
                     patch->radius, h, core_of(patch), core_of(patch) / 3);
  }
  return VRING_OK;
}

static void warn_of_core(vring_flow *flow, const char *table, int index, double core, bool has_jump,
                         bool *warned) {
  const double h = flow->settings->spacing;
  const double smoothing = vring_field_is_in_cell(&flow->field) ? 0 : vring_kernel_core(&flow->field.kernel);
  if (*warned) return;
  *warned = core < spacings_needed(has_jump) * h * (1 - 1e-9) || smoothing > core;
  if (core < spacings_needed(has_jump) * h * (1 - 1e-9)) {
    vring_warn(&flow->notices,
               "the core of %s.%d is not resolved, with %.2g spacings to its radius; make grid.spacing at "
               "most %.3g.",
               table, index, core / h, core / 3);
  } else if (smoothing > core) {
    vring_warn(&flow->notices,
               "the kernel is wider than the core of %s.%d, and so slows it; make kernel.delta at most %.3g.",
               table, index, flow->field.kernel.shape.delta * core / smoothing / 2);
  }
}

void vring_warn_of_coarse_grid(vring_flow *flow) {
  const vring_settings *settings = flow->settings;
  const double h = settings->spacing;
  bool warned = settings->resume_file != NULL; /* the first of many thin cores is enough */
  for (int p = 0; p < settings->patches.count; p++) {
    const vring_patch *patch = &settings->patches.items[p];
    warn_of_core(flow, "patch", p, core_of(patch), patch->shape != VRING_GAUSSIAN_PATCH && patch->power == 0,
                 &warned);
  }
  for (int r = 0; r < settings->rings.count; r++)
    warn_of_core(flow, "ring", r, settings->rings.items[r].core_radius,
                 settings->rings.items[r].profile == VRING_UNIFORM_CORE, &warned);

  const bool is_laid_on_grid =
      settings->patches.count > 0 || settings->rings.count > 0 || settings->taylor_green.present;
  const double smoothing = vring_kernel_core(&flow->field.kernel);
  if ((is_laid_on_grid || settings->rezone.method != VRING_REZONE_NONE) &&
      !vring_field_is_in_cell(&flow->field) && smoothing < 0.5 * h)
    vring_warn(
        &flow->notices,
        "kernel.delta = %g is too small for the %s to overlap at grid.spacing = %g; make it at least %.3g.",
        flow->field.kernel.shape.delta, flow->kind->noun, h, flow->field.kernel.shape.delta * h / smoothing);
}
