#include "modules/outflow/particles.h"

#include "elements/grid/gridded.h"
#include "mesh/solver/elements.h"
#include "modules/outflow/far_wake.h"
#include "parallel/blocks.h"

typedef struct {
  vring_fading items[VRING_MOST_OUTFLOWS];
  int count;
} fading_list;

static fading_list fadings_of(const vring_flow *flow) {
  fading_list fadings = {.count = vring_outflow_tables(flow->settings).count};
  for (int o = 0; o < fadings.count; o++) fadings.items[o] = vring_fading_of(flow, o);
  return fadings;
}

/* `velocity` is still that of the step's last stage. */
static double factor_at(const fading_list *fadings, const double *position, const double *velocity) {
  double factor = 1;
  for (const vring_fading *fading = fadings->items; fading < fadings->items + fadings->count; fading++) {
    const double distance = vring_fading_distance(fading, position);
    if (distance > 0)
      factor *= vring_fading_factor(fading, distance, dot(velocity, fading->normal, fading->dimension));
  }
  return factor;
}

/* What several outflows take from one element counts for the one that it is farthest past. */
static void note_faded(const fading_list *fadings, const double *element, const double *velocity,
                       double share, vring_faded *faded) {
  const int dimension = fadings->items->dimension;
  int farthest = 0;
  for (int o = 1; o < fadings->count; o++)
    if (vring_fading_distance(&fadings->items[o], element) >
        vring_fading_distance(&fadings->items[farthest], element))
      farthest = o;
  double strength[3] = {0};
  for (int c = 0; c < vring_strength_column(dimension).components; c++)
    strength[c] = share * element[dimension + c];
  const vring_fading *fading = &fadings->items[farthest];
  vring_faded_add(fading, element, strength, fmax(dot(velocity, fading->normal, dimension), fading->speed),
                  faded[farthest]);
}

static bool stays_above(const fading_list *fadings, const double *element, const double *velocity,
                        double least) {
  const vring_column strength = vring_strength_column(fadings->items->dimension);
  return factor_at(fadings, element, velocity) *
             sqrt(dot(element + strength.first, element + strength.first, strength.components)) >
         least;
}

static vring_status leaves_any(vring_flow *flow, const fading_list *fadings, double least, bool *any) {
  const vring_table *rows = &flow->rows[VRING_ELEMENTS];
  *any = false;
  if (vring_flow_is_on_mesh(flow)) {
    for (vring_node_cursor at = vring_solver_nodes(&flow->solver); !*any && vring_next_node(&at);) {
      double velocity[3];
      vring_node_velocity(&at, velocity);
      *any = stays_above(fadings, at.element, velocity, least);
    }
  } else {
    for (int64_t i = 0; i < rows->count && !*any; i++)
      *any = stays_above(fadings, vring_row(rows, i), vring_row(&flow->rate[VRING_ELEMENTS], i), least);
  }
  return vring_any(flow->comm, any);
}

static void fade_group(vring_flow *flow, const fading_list *fadings, vring_group group, bool drops,
                       vring_faded *faded) {
  vring_table *rows = &flow->rows[group];
  const int components = vring_space_components(flow->settings->space);
  int64_t kept = 0;
  for (int64_t i = 0; i < rows->count; i++) {
    const double *velocity = vring_row(&flow->rate[group], i);
    const double factor = factor_at(fadings, vring_row(rows, i), velocity);
    if (factor < 1 && group == VRING_ELEMENTS)
      note_faded(fadings, vring_row(rows, i), velocity, 1 - factor, faded);
    if (factor == 0 && drops) continue;
    if (kept < i) vring_copy_row(vring_row(rows, kept), vring_row(rows, i), rows->width);
    for (int c = 0; c < components && factor < 1; c++)
      vring_row(rows, kept)[flow->settings->dimension + c] *= factor;
    kept++;
  }
  rows->count = kept;
}

/* The distance is linear along a line, so its two ends tell whether any of it is past a plane. */
static bool line_is_past_a_plane(const fading_list *fadings, const vring_node_cursor *at) {
  const vring_grid *grid = &at->solver->grid;
  const double rest = (grid->own[2].count - 1 - at->node[2]) * grid->shape.spacing;
  for (const vring_fading *fading = fadings->items; fading < fadings->items + fadings->count; fading++)
    if (vring_fading_distance(fading, at->element) + fmax(rest * fading->normal[fading->dimension - 1], 0) >
        0)
      return true;
  return false;
}

static void fade_nodes(vring_flow *flow, const fading_list *fadings, vring_faded *faded) {
  for (vring_node_cursor at = vring_solver_nodes(&flow->solver); vring_next_node(&at);) {
    if (!line_is_past_a_plane(fadings, &at)) {
      vring_skip_line(&at);
      continue;
    }
    double velocity[3];
    vring_node_velocity(&at, velocity);
    const double factor = factor_at(fadings, at.element, velocity);
    if (factor < 1) note_faded(fadings, at.element, velocity, 1 - factor, faded);
    vring_node_scale(&at, factor);
  }
}

vring_status vring_particles_fade(vring_flow *flow) {
  const double lost_in_rezoning = 8; /* a lone strength may be shared among so many nodes */
  const fading_list fadings = fadings_of(flow);
  const double least = fmin(lost_in_rezoning, 0.5 / flow->settings->rezone.prune) * vring_gridded_least(flow);
  bool any = vring_flow_has(flow, VRING_HAS_WALLS);
  if (!any) TRY(leaves_any(flow, &fadings, least, &any));
  if (!any) {
    flow->checkpointed.is_exhausted = true;
    vring_warn(&flow->notices, "by t = %g all the vorticity has left by the outflow, so the run ends there.",
               flow->time);
    return VRING_OK;
  }

  vring_faded faded[VRING_MOST_OUTFLOWS] = {0};
  vring_flow_invalidate(flow);
  if (vring_flow_is_on_mesh(flow)) fade_nodes(flow, &fadings, faded);
  const bool drops = !vring_flow_is_on_mesh(flow) && !flow->kind->will_rezone(flow);
  for (int g = vring_flow_first_moving(flow); g <= VRING_HELPERS; g++)
    fade_group(flow, &fadings, g, drops, faded);
  if (drops) TRY(flow->kind->after_removal(flow));
  return vring_far_wake_grow(flow, faded);
}

static bool is_past_a_plane(const fading_list *fadings, const double *position) {
  for (const vring_fading *fading = fadings->items; fading < fadings->items + fadings->count; fading++)
    if (vring_fading_distance(fading, position) > 0) return true;
  return false;
}

vring_status vring_particles_reach_outflow(vring_flow *flow, bool *any) {
  const fading_list fadings = fadings_of(flow);
  const vring_table *rows = &flow->rows[VRING_ELEMENTS];
  *any = false;
  if (vring_flow_is_on_mesh(flow)) {
    for (vring_node_cursor at = vring_solver_nodes(&flow->solver); !*any && vring_next_node(&at);) {
      *any = is_past_a_plane(&fadings, at.element);
      if (!line_is_past_a_plane(&fadings, &at)) vring_skip_line(&at);
    }
  } else {
    for (int64_t i = 0; i < rows->count && !*any; i++) *any = is_past_a_plane(&fadings, vring_row(rows, i));
  }
  return vring_any(flow->comm, any);
}
