#include "elements/filaments/diagnostics.h"

#include "base/maths.h"
#include "elements/filaments/nodes/state.h"
#include "elements/filaments/section.h"
#include "elements/flow/invariants.h"
#include "elements/flow/measures.h"

static vring_status add_section(vring_flow *flow, const vring_table *ends, vring_record *row) {
  const vring_filament_state *state = vring_filament_state_of(flow);
  vring_cut cut;
  TRY(vring_section_cut(flow->comm, flow->settings, &flow->rows[VRING_ELEMENTS], ends, &cut));
  vring_record_set(row, "core_separation", cut.separation / state->checkpointed.first_separation);
  vring_record_set(row, "core_area", cut.area / state->checkpointed.first_area);
  vring_record_set(row, "section_max_stretch", cut.max_stretch);
  vring_record_set(row, "section_mean_stretch", cut.mean_stretch);
  return VRING_OK;
}

enum { ARC_LENGTH, ENSTROPHY, HELICITY, SUMS };

/* The helicity is the sum of strength . u over the segments, with the mean of the velocities at their ends.
 */
static vring_status sum_segments(vring_flow *flow, const vring_table *ends, const vring_table *sources,
                                 double sums[SUMS], double *max_stretch) {
  const vring_table *nodes = &flow->rows[VRING_ELEMENTS];
  const vring_table *velocity = &flow->rate[VRING_ELEMENTS];
  TABLE(next);
  TRY(vring_fetch_next(flow->comm, nodes, &vring_filament_state_of(flow)->links, velocity, 3, &next));
  for (int64_t i = 0; i < nodes->count; i++) {
    const vring_node *node = &vring_nodes(nodes)[i];
    const double *strength = vring_row(sources, i) + 3;
    const double segment = distance3(node->position, vring_row(ends, i));
    sums[ARC_LENGTH] += segment;
    /* A tube keeps its volume, so its vorticity is circulation / area times its stretch. */
    sums[ENSTROPHY] += square(node->circulation * segment) / (2 * node->area * node->rest_length);
    sums[HELICITY] += (dot3(strength, vring_row(velocity, i)) + dot3(strength, vring_row(&next, i))) / 2;
    *max_stretch = fmax(*max_stretch, segment / node->rest_length);
  }
  return vring_allreduce(flow->comm, sums, SUMS, max_stretch, 1);
}

vring_status vring_filaments_diagnose(vring_flow *flow, vring_record *row) {
  const vring_table *nodes = &flow->rows[VRING_ELEMENTS];
  const vring_filament_state *state = vring_filament_state_of(flow);
  double energy = 0;
  TRY(vring_flow_energy(flow, &energy));
  vring_record_set(row, "energy", energy);

  TABLE(ends);
  TABLE(sources);
  TRY(vring_segment_ends(flow->comm, nodes, &state->links, &ends));
  TRY(vring_sources_from_ends(nodes, &ends, &sources));
  double impulse[3];
  TRY(vring_impulse_3d(&flow->field, &sources, impulse));
  vring_record_impulse(row, impulse);

  double sums[SUMS] = {0};
  double max_stretch = 0;
  TRY(sum_segments(flow, &ends, &sources, sums, &max_stretch));
  vring_record_set(row, "length", sums[ARC_LENGTH]);
  vring_record_set(row, "max_stretch", max_stretch);
  if (flow->settings->section.present) TRY(add_section(flow, &ends, row));

  const double volume = vring_domain_volume(&flow->settings->field.domain);
  if (flow->settings->taylor_green.lines > 0) vring_record_set(row, "enstrophy", sums[ENSTROPHY] / volume);
  vring_record_set(row, "filaments", (double)state->links.filaments);
  vring_record_set(row, "reconnections", (double)state->checkpointed.reconnections);
  vring_record_set(row, "lost_length", state->checkpointed.lost_length);
  vring_record_set(row, "helicity", sums[HELICITY] / (volume > 0 ? volume : 1));
  return VRING_OK;
}
