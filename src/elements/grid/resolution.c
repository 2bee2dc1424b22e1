#include "elements/grid/resolution.h"

#include "elements/turning.h"
#include "input/vortex_rules.h"

/* The radius of a Gaussian with the same peak and circulation. */
static double core_of(const vring_patch *patch) {
  const double radius = vring_patch_least_radius(patch);
  return patch->shape == VRING_GAUSSIAN_PATCH ? radius : radius / sqrt(patch->power + 1);
}

/* A smooth core needs these spacings to its radius. A jump needs more, since nodes count as in or out. */
static double spacings_needed(bool has_jump) { return has_jump ? 3 : 1.5; }

vring_status vring_refuse_thin_patches(const vring_settings *settings) {
  const double h = settings->spacing;
  for (int p = 0; p < settings->patches.count; p++) {
    const vring_patch *patch = &settings->patches.items[p];
    const vring_key_name radii = vring_key_of("patch", p, "radii");
    if (vring_patch_least_radius(patch) < h * (1 - 1e-9))
      return BAD_KEY(
          settings,
          vring_settings_given(settings, radii.text) ? radii.text : vring_key_of("patch", p, "radius").text,
          "is %g, thinner than a grid of spacing %g can hold; make it larger, or grid.spacing at "
          "most %.3g and better %.3g",
          vring_patch_least_radius(patch), h, core_of(patch), core_of(patch) / 3);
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

static void warn_of_tube(vring_flow *flow, const char *table, int index, const vring_core *core,
                         bool *warned) {
  warn_of_core(flow, table, index, core->radius, core->profile == VRING_UNIFORM_CORE, warned);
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
    warn_of_tube(flow, "ring", r, &settings->rings.items[r].core, &warned);
  for (int l = 0; l < settings->lines.count; l++)
    warn_of_tube(flow, "line", l, &settings->lines.items[l].core, &warned);
  for (int c = 0; c < settings->curves.count; c++)
    warn_of_tube(flow, "curve", c, &settings->curves.items[c].core, &warned);
  /* The vorticity of Hill's vortex rises and falls within one radius. */
  for (int v = 0; v < settings->hills.count; v++)
    warn_of_core(flow, "hill", v, settings->hills.items[v].radius / 2, true, &warned);

  const bool is_laid_on_grid =
      settings->patches.count > 0 || vring_has_vortices(settings) || settings->taylor_green.present;
  const double smoothing = vring_kernel_core(&flow->field.kernel);
  if ((is_laid_on_grid || settings->rezone.method != VRING_REZONE_NONE) &&
      !vring_field_is_in_cell(&flow->field) && smoothing < 0.5 * h)
    vring_warn(
        &flow->notices,
        "kernel.delta = %g is too small for the %s to overlap at grid.spacing = %g; make it at least %.3g.",
        flow->field.kernel.shape.delta, flow->kind->noun, h, flow->field.kernel.shape.delta * h / smoothing);
}
