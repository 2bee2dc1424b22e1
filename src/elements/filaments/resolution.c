#include "elements/filaments/resolution.h"

#include "base/maths.h"
#include "elements/filaments/nodes.h"

/* A lone filament's speed comes from its own curvature within a few delta, which longer segments miss. In a
 * bundle the neighbours do most of that. */
static const double most_deltas_alone = 1.5, most_deltas_in_bundle = 3, most_deltas_between_filaments = 2.5;

static double most_deltas(const vring_core *core) {
  return core->filaments > 1 ? most_deltas_in_bundle : most_deltas_alone;
}

/* Both return whether they warned. */
static bool warn_of_core(vring_flow *flow, const char *table, int index, const vring_core *core) {
  const double delta = flow->field.kernel.shape.delta;
  const double gap = core->filaments > 1 ? core->radius * sqrt(M_PI / (double)core->filaments) : 0;
  if (gap <= most_deltas_between_filaments * delta) return false;
  vring_warn(&flow->notices,
             "%s.%d has filaments %.3g times as far apart as kernel.delta, so they do not act as one core; "
             "make %s.filaments at least %.0f, or kernel.delta larger.",
             table, index, gap / delta, table, ceil(M_PI * square(core->radius / delta)));
  return true;
}

static bool warn_of_vortex(vring_flow *flow, const char *table, int index, const vring_core *core,
                           double length, int64_t points) {
  const double delta = flow->field.kernel.shape.delta;
  if (length / (double)points <= most_deltas(core) * delta) return warn_of_core(flow, table, index, core);
  vring_warn(&flow->notices,
             "%s.%d has segments %.3g times as long as kernel.delta, so its speed will be too low; make "
             "%s.points at least %.0f, or kernel.delta larger.",
             table, index, length / (double)points / delta, table, ceil(length / delta));
  return true;
}

/* The first of many is enough. */
static bool warn_of_tables(vring_flow *flow) {
  const vring_settings *settings = flow->settings;
  for (int r = 0; r < settings->rings.count; r++) {
    const vring_ring *ring = &settings->rings.items[r];
    if (warn_of_vortex(flow, "ring", r, &ring->core, 2 * M_PI * ring->radius, ring->points)) return true;
  }
  for (int l = 0; l < settings->lines.count; l++) {
    const vring_line *line = &settings->lines.items[l];
    const double period = settings->field.domain.axis[line->axis].period;
    if (warn_of_vortex(flow, "line", l, &line->core, period, line->points)) return true;
  }
  for (int c = 0; c < settings->curves.count; c++)
    if (warn_of_core(flow, "curve", c, &settings->curves.items[c].core)) return true;
  return false;
}

/* For the longest segment, where the tables do not tell how long it is. */
static double most_deltas_of_case(const vring_settings *settings) {
  if (settings->taylor_green.present || settings->resume_file) return most_deltas_in_bundle;
  if (settings->curves.count == 0) return INFINITY;
  double most = settings->rings.count + settings->lines.count > 0 ? most_deltas_in_bundle : 0;
  for (int c = 0; c < settings->curves.count; c++)
    most = fmax(most, most_deltas(&settings->curves.items[c].core));
  return most;
}

vring_status vring_warn_of_coarse_filaments(vring_flow *flow, const vring_table *ends) {
  const vring_settings *settings = flow->settings;
  const double delta = flow->field.kernel.shape.delta;
  if (!settings->resume_file && warn_of_tables(flow)) return VRING_OK;

  double longest = 0;
  for (int64_t i = 0; i < ends->count; i++)
    longest = fmax(longest, distance3(vring_row(&flow->rows[VRING_ELEMENTS], i), vring_row(ends, i)));
  TRY(vring_max(flow->team, &longest, 1));
  if (longest > most_deltas_of_case(settings) * delta) {
    vring_warn(&flow->notices,
               "segments are up to %.3g times as long as kernel.delta, so filaments will move too slowly; "
               "give %s, or make kernel.delta larger.",
               longest / delta,
               settings->resume_file        ? "refine.max_length"
               : settings->curves.count > 0 ? "curve.file more points"
                                            : "more taylor_green.points");
  } else if (settings->refine.min_length > most_deltas_alone * delta) {
    vring_warn(&flow->notices,
               "refine.min_length makes segments over %.3g times as long as kernel.delta, so filaments will "
               "move too "
               "slowly; make it at most %.3g.",
               settings->refine.min_length / delta, delta / 2);
  }
  return VRING_OK;
}
