#include "elements/filaments/rules.h"

#include "elements/filaments/cascade.h"
#include "input/rules.h"
#include "input/vortex_rules.h"

static vring_status taylor_green_rules(vring_settings *settings) {
  TRY(vring_rules_one_of(settings, "taylor_green.lines", "taylor_green.seeds"));
  if (!vring_settings_given(settings, "taylor_green.lines")) settings->taylor_green.lines = 0;
  if (settings->taylor_green.lines == 0 && settings->taylor_green.seeds.count == 0)
    return BAD_KEY(settings, "taylor_green",
                   "needs lines, for the whole field, or seeds, for single vortex lines");
  if (settings->taylor_green.points == 0 &&
      (settings->taylor_green.lines > 0 || settings->refine.max_length == 0))
    return BAD_KEY(settings, "taylor_green.points", "is missing; give the nodes on each line");
  if (settings->taylor_green.lines == 0)
    return vring_settings_default(settings, "taylor_green.circulation", "1");
  if (!vring_settings_given(settings, "taylor_green.circulation")) return VRING_OK;
  return BAD_KEY(settings, "taylor_green.circulation",
                 "applies only to seeds, since the field sets that of its lines; remove it");
}

/* A split segment is over half of max_length. Were that short, its node would come and go at every step. */
static vring_status check_lengths(const vring_settings *settings) {
  const double longest = settings->refine.max_length;
  if (longest == 0 || settings->refine.min_length <= longest / 2) return VRING_OK;
  return BAD_KEY(
      settings, "refine.min_length",
      "is %g, too near refine.max_length = %g: the halves of a split segment would be merged again. Make it "
      "at most %g",
      settings->refine.min_length, longest, longest / 2);
}

static vring_status reconnection_rules(vring_settings *settings) {
  TRY(vring_settings_default(settings, "reconnect.distance", "%.17g", settings->field.kernel.delta));
  for (int d = 0; d < 3; d++) {
    const double repeat = vring_axis_repeat(&settings->field.domain.axis[d]);
    if (repeat > 0 && settings->reconnect.distance > repeat / 4)
      return BAD_KEY(settings, "reconnect.distance",
                     "is %g, too large for a flow that repeats after %g along %c; make it at most %g",
                     settings->reconnect.distance, repeat, vring_axis_name(d), repeat / 4);
  }
  return VRING_OK;
}

vring_status vring_filament_rules(vring_settings *settings) {
  if (settings->viscosity > 0)
    return BAD_KEY(
        settings, "viscosity",
        "cannot act on filaments, which never diffuse; remove it, or use elements = \"particles\"");
  if (!vring_settings_start_a_flow(settings) && !settings->takes_elements)
    return BAD_KEY(
        settings, "elements",
        "there are no filaments; add a [[ring]], a [[line]], a [[curve]], [taylor_green] or [resume]");
  if (settings->taylor_green.present) TRY(taylor_green_rules(settings));
  if (settings->cascade.present) TRY(vring_cascade_rules(settings));
  TRY(vring_rules_for_field(settings, "ball"));
  if (settings->field.kernel.delta == 0)
    return BAD_KEY(settings, "kernel.delta", "is missing; give the smoothing length");
  TRY(check_lengths(settings));
  return settings->reconnect.present ? reconnection_rules(settings) : VRING_OK;
}
