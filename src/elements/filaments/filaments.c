/* Closed vortex filaments in three dimensions. */

#include "base/maths.h"
#include "elements/filaments/cascade.h"
#include "elements/filaments/curves.h"
#include "elements/filaments/datasets.h"
#include "elements/filaments/resolution.h"
#include "elements/filaments/rings.h"
#include "elements/filaments/section.h"
#include "elements/filaments/split.h"
#include "elements/filaments/vortex_lines.h"
#include "elements/invariants.h"
#include "elements/kinds.h"
#include "input/rules.h"
#include "parallel/blocks.h"

static vring_table *nodes_of(vring_flow *flow) { return &flow->rows[VRING_ELEMENTS]; }

static vring_links *links_of(vring_flow *flow) { return &vring_filament_state_of(flow)->links; }

static vring_status segment_ends(vring_flow *flow, vring_table *ends) {
  return vring_segment_ends(flow->team, nodes_of(flow), links_of(flow), ends);
}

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

static vring_status prepare(vring_settings *settings) {
  if (settings->viscosity > 0)
    return BAD_KEY(
        settings, "viscosity",
        "cannot act on filaments, which never diffuse; remove it, or use elements = \"particles\"");
  if (settings->rings.count == 0 && settings->curves.count == 0 && !settings->taylor_green.present &&
      !settings->resume_file)
    return BAD_KEY(settings, "elements",
                   "there are no filaments; add a [[ring]], a [[curve]], [taylor_green] or [resume]");
  if (settings->taylor_green.present) TRY(taylor_green_rules(settings));
  if (settings->cascade.present) TRY(vring_cascade_rules(settings));
  TRY(vring_rules_for_field(settings, "ball"));
  if (settings->field.kernel.delta == 0)
    return BAD_KEY(settings, "kernel.delta", "is missing; give the smoothing length");
  return VRING_OK;
}

static vring_status create(vring_flow *flow) {
  vring_table *nodes = nodes_of(flow);
  TRY(vring_rings_to_filaments(flow->team, &flow->budget, nodes));
  /* Numbers that are distinct for now, since there are fewer filaments than nodes. */
  if (flow->settings->taylor_green.present) {
    TABLE(lines);
    TRY(vring_taylor_green_lines(flow->team, &flow->budget, (double)nodes->total, &lines));
    TRY(vring_table_concatenate(flow->team, nodes, &lines));
  }
  TRY(vring_curves_append(flow, nodes));
  return vring_filaments_renumber(flow->team, nodes);
}

static vring_status resume(vring_flow *flow, vring_h5 *snapshot) {
  TRY(vring_snapshot_require(snapshot, "filaments"));
  return vring_filaments_read(snapshot, nodes_of(flow));
}

static vring_status connect(vring_flow *flow) {
  return vring_links_create(flow->team, nodes_of(flow), links_of(flow));
}

/* Gives the members that the initial state left at 0 their plain values. */
static vring_status complete_nodes(vring_flow *flow, const vring_table *ends) {
  bool collapsed = false;
  for (int64_t i = 0; i < ends->count; i++) {
    vring_node *node = &vring_nodes(nodes_of(flow))[i];
    if (node->rest_length == 0) node->rest_length = distance3(node->position, vring_row(ends, i));
    if (node->area == 0) node->area = M_PI * flow->field.kernel.delta2;
    if (node->tag == 0) node->tag = 1;
    collapsed |= node->rest_length == 0;
  }
  TRY(vring_any(flow->team, &collapsed));
  if (!collapsed) return VRING_OK;
  return BAD_KEY(flow->settings, "elements",
                 "two nodes in a row coincide; a filament may be too small for its distance from the origin");
}

static vring_status begin(vring_flow *flow) {
  const vring_settings *settings = flow->settings;
  TABLE(ends);
  TRY(vring_flow_refuse_behind_mirrors(flow, nodes_of(flow), "elements"));
  TRY(segment_ends(flow, &ends));
  TRY(complete_nodes(flow, &ends));
  TRY(vring_warn_of_coarse_filaments(flow, &ends));

  vring_split_forecast forecast = {0};
  if (settings->refine.max_length > 0)
    TRY(vring_split_admit(flow->team, &flow->budget, nodes_of(flow), &ends, &forecast));
  flow->lasting.expected_count = forecast.count_after;

  if (!settings->section.present) return VRING_OK;
  vring_cut cut;
  TRY(vring_section_cut(flow->team, &settings->section, nodes_of(flow), &ends, &cut));
  vring_filament_state_of(flow)->lasting.first_separation = cut.separation;
  vring_filament_state_of(flow)->lasting.first_area = cut.area;
  return VRING_OK;
}

static vring_status sources(vring_flow *flow, vring_table *table) {
  return vring_segment_sources(flow->team, nodes_of(flow), links_of(flow), table);
}

static vring_status mean_segment(vring_flow *flow, double *length) {
  TABLE(ends);
  TRY(segment_ends(flow, &ends));
  *length = 0;
  for (int64_t i = 0; i < ends.count; i++)
    *length += distance3(vring_row(nodes_of(flow), i), vring_row(&ends, i)) / (double)ends.total;
  return vring_sum(flow->team, length, 1);
}

static vring_status split(vring_flow *flow) {
  TIMED(flow->team, VRING_PHASE_REZONE);
  const int64_t before = nodes_of(flow)->total;
  TRY(vring_split(flow->team, &flow->budget, true, nodes_of(flow), links_of(flow)));
  if (nodes_of(flow)->total != before) vring_flow_touch(flow);
  return VRING_OK;
}

static vring_status after_step(vring_flow *flow) {
  if (flow->settings->refine.max_length > 0) TRY(split(flow));
  return flow->settings->cascade.present ? vring_cascade_step(flow) : VRING_OK;
}

static vring_status add_section(vring_flow *flow, const vring_table *ends, vring_record *row) {
  const vring_filament_state *state = vring_filament_state_of(flow);
  vring_cut cut;
  TRY(vring_section_cut(flow->team, &flow->settings->section, nodes_of(flow), ends, &cut));
  vring_record_set(row, "core_separation", cut.separation / state->lasting.first_separation);
  vring_record_set(row, "core_area", cut.area / state->lasting.first_area);
  vring_record_set(row, "section_max_stretch", cut.max_stretch);
  vring_record_set(row, "section_mean_stretch", cut.mean_stretch);
  return VRING_OK;
}

static vring_status diagnose(vring_flow *flow, vring_record *row) {
  TABLE(table);
  double energy = 0;
  TRY(sources(flow, &table));
  TRY(vring_flow_energy(flow, &energy));
  vring_record_set(row, "energy", energy);
  TRY(vring_impulse_3d(&flow->field, &table, row));

  TABLE(ends);
  enum { ARC_LENGTH, ENSTROPHY, SUMS };
  double sums[SUMS] = {0};
  double max_stretch = 0;
  TRY(segment_ends(flow, &ends));
  for (int64_t i = 0; i < ends.count; i++) {
    const vring_node *node = &vring_nodes(nodes_of(flow))[i];
    const double segment = distance3(node->position, vring_row(&ends, i));
    sums[ARC_LENGTH] += segment;
    /* A tube keeps its volume, so its vorticity is circulation / area times its stretch. */
    sums[ENSTROPHY] += square(node->circulation * segment) / (2 * node->area * node->rest_length);
    max_stretch = fmax(max_stretch, segment / node->rest_length);
  }

  TRY(vring_meet(flow->team, sums, SUMS, &max_stretch, 1));
  vring_record_set(row, "length", sums[ARC_LENGTH]);
  vring_record_set(row, "max_stretch", max_stretch);

  if (flow->settings->section.present) TRY(add_section(flow, &ends, row));
  if (flow->settings->taylor_green.lines > 0)
    vring_record_set(row, "enstrophy", sums[ENSTROPHY] / vring_domain_volume(&flow->settings->field.domain));
  return VRING_OK;
}

static vring_status write_datasets(vring_flow *flow, vring_h5 *snapshot) {
  return vring_filaments_write(snapshot, nodes_of(flow), links_of(flow));
}

static const vring_member members[] = {
    LASTING(vring_filament_state, first_separation),  LASTING(vring_filament_state, first_area),
    LASTING(vring_filament_state, dimension.count),   LASTING(vring_filament_state, dimension.sum),
    LASTING(vring_filament_state, dimension.squares), LASTING(vring_filament_state, beta.count),
    LASTING(vring_filament_state, beta.sum),          LASTING(vring_filament_state, beta.squares),
    LASTING(vring_filament_state, tag_floor),         LASTING(vring_filament_state, zooms),
    LASTING(vring_filament_state, zoom_step),         LASTING(vring_filament_state, zoom_time),
    LASTING(vring_filament_state, zoom_interval),     {0}};

const vring_kind vring_filaments = {
    .noun = "filament nodes",
    .bytes_each = 800,
    .turn_by_kernel = 0.175,
    .unstable_turn = 2.4,
    .state_size = sizeof(vring_filament_state),
    .members = members,
    .prepare = prepare,
    .create = create,
    .resume = resume,
    .connect = connect,
    .begin = begin,
    .sources = sources,
    .gap = mean_segment,
    .after_step = after_step,
    .diagnose = diagnose,
    .write = write_datasets,
    .summarise = vring_cascade_summarise,
};
