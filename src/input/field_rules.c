/* Rules for the kernel, the domain and the summation method. */
#include <string.h>

#include "base/maths.h"
#include "input/blame.h"
#include "input/keys.h"
#include "input/read_settings.h"
#include "input/rules.h"

static const struct {
  const char *name;
  vring_kernel_type type;
} kernels[] = {
    {"ball", VRING_KERNEL_BALL},
    {"chorin", VRING_KERNEL_CHORIN},
    {"rosenhead_moore", VRING_KERNEL_ROSENHEAD_MOORE},
    {"winckelmans", VRING_KERNEL_WINCKELMANS},
    {"gaussian", VRING_KERNEL_GAUSSIAN_3D},
    {"hald", VRING_KERNEL_BESSEL},
    {"bessel", VRING_KERNEL_BESSEL},
    {"compact8", VRING_KERNEL_COMPACT8},
    {"gaussian", VRING_KERNEL_GAUSSIAN_2D},
    {"krasny", VRING_KERNEL_KRASNY},
    {"exponential", VRING_KERNEL_EXPONENTIAL},
};

static vring_status choose_type(vring_settings *settings, const char *name) {
  TEXT(fitting);
  for (int i = 0; i < LENGTH(kernels); i++) {
    if (vring_kernel_space(kernels[i].type) != settings->space) continue;
    settings->field.kernel.type = kernels[i].type;
    if (strcmp(name, kernels[i].name) == 0) return VRING_OK;
    vring_text_add(&fitting, "%s\"%s\"", fitting.length > 0 ? ", " : "", kernels[i].name);
  }
  return BAD_KEY(settings, "kernel.type", "\"%s\" does not fit elements = \"%s\"; use one of %s", name,
                 vring_element_names[settings->elements], vring_text_string(&fitting));
}

/* Refuses a key of another kernel, unless an override of the type left it behind. */
static vring_status forbid(vring_settings *settings, const char *key, const char *owner) {
  vring_entry *entry = vring_entries_find(&settings->source.entries, key);
  const vring_entry *type = vring_entries_find(&settings->source.entries, "kernel.type");
  if (!entry) return VRING_OK;
  if (type->line != VRING_LINE_OVERRIDE || entry->line == VRING_LINE_OVERRIDE)
    return BAD_KEY(settings, key, "applies only to kernel.type = \"%s\"; remove it", owner);
  entry->type = VRING_VALUE_REMOVED;
  return VRING_OK;
}

static vring_status order_rules(vring_settings *settings) {
  TRY(vring_settings_default(settings, "kernel.order", "2"));
  const int order = settings->field.kernel.order = (int)settings->kernel.order;
  if (order % 2 == 0 && (settings->dimension == 2 || order <= 4)) return VRING_OK;
  return BAD_KEY(settings, "kernel.order", "is %d, but must be %s", order,
                 settings->dimension == 2 ? "2, 4, 6 or 8" : "2 or 4 in 3D");
}

static vring_status knot_rules(vring_settings *settings, vring_list knots) {
  if (knots.count < 2 || knots.count > VRING_MOST_KNOTS)
    return BAD_KEY(settings, "kernel.knots", "must be 2 to %d numbers that rise from 1, such as [1, 2, 4]",
                   VRING_MOST_KNOTS);
  for (int i = 0; i < knots.count; i++) {
    const double knot = settings->field.kernel.knots[i] = knots.values[i];
    if (i == 0 ? knot != 1 : knot <= knots.values[i - 1])
      return BAD_KEY(settings, "kernel.knots",
                     "must start at 1 and rise, such as [1, 2, 4], but knot %d is %g", i + 1, knot);
    if (knot > VRING_LARGEST_KNOT)
      return BAD_KEY(settings, "kernel.knots", "holds %g; the limit is %d", knot, VRING_LARGEST_KNOT);
  }
  settings->field.kernel.knot_count = knots.count;
  return VRING_OK;
}

vring_status vring_rules_for_method(const vring_settings *settings) {
  const vring_field_settings *field = &settings->field;
  const double period = vring_domain_cube(&field->domain);
  if (field->reach > 0 && period == 0)
    return BAD_KEY(settings, "domain.reach",
                   "needs a periodic box with equal sides; give domain.period as one number");
  if (field->reach > period / 2)
    return BAD_KEY(settings, "domain.reach",
                   "is %g, but must be at most half the period, %g, so that one image of a segment counts",
                   field->reach, period / 2);
  if (field->device == VRING_DEVICE_GPU && settings->space != VRING_SPACE_3D)
    return BAD_KEY(settings, "velocity.device",
                   "\"gpu\" has only the 3D kernels, so it cannot sum %s; use \"cpu\"",
                   settings->space == VRING_SPACE_2D ? "blobs" : "the sheet");
  const char *obstacle = vring_field_obstacle(field, field->method);
  return obstacle
             ? BAD_KEY(settings, "velocity.method", "\"%s\" %s", vring_method_names[field->method], obstacle)
             : VRING_OK;
}

vring_status vring_rules_for_field(vring_settings *settings, const char *default_kernel) {
  static const double hald_knots[] = {1, 2, 4};
  TRY(vring_settings_default(settings, "velocity.tolerance", "1e-6"));
  TRY(vring_settings_default(settings, "kernel.type", "%s", default_kernel));
  const char *name = vring_kernel_names[settings->kernel.name];
  TRY(choose_type(settings, name));
  TRY(strcmp(name, "gaussian") == 0 ? order_rules(settings) : forbid(settings, "kernel.order", "gaussian"));
  TRY(strcmp(name, "bessel") == 0 ? knot_rules(settings, settings->kernel.knots)
                                  : forbid(settings, "kernel.knots", "bessel"));
  if (strcmp(name, "hald") == 0) TRY(knot_rules(settings, (vring_list){hald_knots, LENGTH(hald_knots)}));
  const double delta = settings->field.kernel.delta;
  if (vring_settings_given(settings, "kernel.delta") && delta < 1e-15 &&
      (delta > 0 || settings->space != VRING_SPACE_SHEET))
    return BAD_KEY(settings, "kernel.delta", "is %g, but must be positive, from 1e-15; only a sheet takes 0",
                   delta);
  vring_field_settings *field = &settings->field;
  field->has_single_ring = field->device == VRING_DEVICE_GPU && field->reach == 0 &&
                           field->tolerance >= VRING_SINGLE_DIRECT_TOLERANCE;
  return vring_rules_for_method(settings);
}
