#include "elements/filaments/resolution.h"

#include "base/maths.h"
#include "elements/filaments/nodes.h"

/* A lone filament's speed comes from its own curvature within a few delta, which longer segments miss. In a
 * bundle the neighbours do most of that. */
static const double most_deltas_alone = 1.5, most_deltas_in_bundle = 3, most_deltas_between_filaments = 2.5;

static bool warn_of_ring(vring_flow *flow, int index) {
  const vring_ring *ring = &flow->settings->rings.items[index];
  const double delta = flow->field.kernel.shape.delta;
  const double length = 2 * M_PI * ring->radius;
  const double gap = ring->filaments > 1 ? ring->core_radius * sqrt(M_PI / (double)ring->filaments) : 0;
  if (length / (double)ring->points >
      (ring->filaments > 1 ? most_deltas_in_bundle : most_deltas_alone) * delta) {
    vring_warn(&flow->notices,
               "ring.%d has segments %.3g times as long as kernel.delta, so its speed will be too low; make "
               "ring.points at least %.0f, or kernel.delta larger.",
               index, length / (double)ring->points / delta, ceil(length / delta));
    return true;
  }
  if (gap <= most_deltas_between_filaments * delta) return false;
  vring_warn(&flow->notices,
             "ring.%d has filaments %.3g times as far apart as kernel.delta, so they do not act as one core; "
             "make ring.filaments at least %.0f, or kernel.delta larger.",
             index, gap / delta, ceil(M_PI * square(ring->core_radius / delta)));
  return true;
}

vring_status vring_warn_of_coarse_filaments(vring_flow *flow, const vring_table *ends) {
  const vring_settings *settings = flow->settings;
  const double delta = flow->field.kernel.shape.delta;
  for (int r = 0; r < settings->rings.count && !settings->resume_file; r++)
    if (warn_of_ring(flow, r)) return VRING_OK;

  double longest = 0;
  for (int64_t i = 0; i < ends->count; i++)
    longest = fmax(longest, distance3(vring_row(&flow->rows[VRING_ELEMENTS], i), vring_row(ends, i)));
  TRY(vring_max(flow->team, &longest, 1));
  const bool only_curves =
      settings->rings.count == 0 && !settings->taylor_green.present && !settings->resume_file;
  const bool only_rings =
      settings->curves.count == 0 && !settings->taylor_green.present && !settings->resume_file;
  if (!only_rings && longest > (only_curves ? most_deltas_alone : most_deltas_in_bundle) * delta)
    vring_warn(&flow->notices,
               "segments are up to %.3g times as long as kernel.delta, so filaments will move too slowly; "
               "give %s, or make kernel.delta larger.",
               longest / delta,
               settings->resume_file        ? "refine.max_length"
               : settings->curves.count > 0 ? "curve.file more points"
                                            : "more taylor_green.points");
  return VRING_OK;
}
