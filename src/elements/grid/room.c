#include "elements/grid/room.h"

#include "elements/grid/regrid.h"

/* The density is the elements' count near each, through a Gaussian, over that of a full grid. */
static const double width_in_spacings = 1, widths_in_reach = 3;
static const double density_at_rim = 0.9;
/* As shares of all strength: how much may lie at the rim, and the mean departure of the density from 1. */
static const double most_at_rim = 1e-4, most_unevenness = 0.01;

static vring_status is_cramped(vring_flow *flow, bool *cramped) {
  const vring_settings *settings = flow->settings;
  const int dimension = settings->dimension;
  const int components = vring_space_components(settings->space);
  const double width = width_in_spacings * settings->field.spacing;
  TABLE(sources);
  TABLE(found);
  TRY(vring_flow_smooth(flow, width, widths_in_reach * width, 1, &sources, &found));

  struct {
    double all, at_rim, unevenness;
  } size = {0};
  for (int64_t i = 0; i < sources.count; i++) {
    const double *strength = vring_row(&sources, i) + dimension;
    const double own = sqrt(dot(strength, strength, components));
    const double density = vring_row(&found, i)[components] / pow(sqrt(M_PI) * width_in_spacings, dimension);
    size.all += own;
    size.at_rim += density < density_at_rim ? own : 0;
    size.unevenness += density < density_at_rim ? 0 : own * fabs(density - 1);
  }
  TRY(vring_sum(flow->team, (double *)&size, WIDTH_OF(size)));
  /* Pruning itself cuts a rim, at a level that the user has chosen. */
  const double allowed = 30 * settings->rezone.prune;
  *cramped = size.at_rim > (most_at_rim + allowed) * size.all ||
             size.unevenness > (most_unevenness + allowed) * size.all;
  return VRING_OK;
}

vring_status vring_make_room(vring_flow *flow, bool *changed) {
  *changed = false;
  if (flow->settings->viscosity == 0 || flow->rows[VRING_ELEMENTS].total == 0) return VRING_OK;

  TRY(is_cramped(flow, changed));
  if (!*changed) return VRING_OK;
  vring_note(&flow->notices,
             "the %s are put on the grid, with empty ones around them, whenever the viscosity would "
             "otherwise lose its value.",
             flow->kind->noun);
  return vring_regrid(flow, flow->settings->field.spacing, flow->settings->dimension == 2 ? 8 : 4);
}

bool vring_room_needs_watching(const vring_flow *flow, bool rezones) {
  enum { STEPS_ON_MESH = 4 }; /* there a look costs as much as a step */
  if (flow->settings->viscosity == 0 || (rezones && flow->lasting.keeps_room == 0)) return false;
  if (!vring_field_is_in_cell(&flow->field)) return true;
  return flow->step % STEPS_ON_MESH == 0 && (!rezones || flow->settings->rezone.every > STEPS_ON_MESH);
}
