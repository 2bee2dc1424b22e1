#include "elements/filaments/cascade/cascade.h"

#include "elements/filaments/cascade/estimates.h"
#include "elements/filaments/cascade/zoom.h"
#include "elements/filaments/refine/split.h"
#include "elements/flow/invariants.h"
#include "input/blame.h"

vring_status vring_cascade_rules(const vring_settings *settings) {
  if (vring_domain_cube(&settings->field.domain) == 0)
    return BAD_KEY(settings, "cascade", "zooms within a periodic box; give domain.period");
  if (settings->refine.max_length == 0 || isinf(settings->refine.max_length))
    return BAD_KEY(settings, "cascade", "counts splittings; give refine.max_length");
  if (settings->reconnect.present || settings->refine.min_length > 0)
    return BAD_KEY(settings, "cascade",
                   "counts splittings, which nothing may undo; remove [reconnect] and refine.min_length");
  return VRING_OK;
}

static void add_to_tally(vring_tally *tally, double value) {
  tally->count++;
  tally->sum += value;
  tally->squares += value * value;
}

static void report(const vring_tally *tally, const char *name, const char *error_name,
                   vring_record *summary) {
  const double count = (double)tally->count;
  const double mean = tally->sum / count;
  const double variance = fmax(tally->squares / count - mean * mean, 0);
  vring_record_set(summary, name, mean);
  vring_record_set(summary, error_name, count > 1 ? sqrt(variance / (count - 1)) : NAN);
}

void vring_cascade_summarise(const vring_flow *flow, vring_record *summary) {
  if (!flow->settings->cascade.present) return;
  const vring_filament_state *state = vring_filament_state_of(flow);
  report(&state->checkpointed.dimension, "dimension", "dimension_error", summary);
  report(&state->checkpointed.beta, "beta", "beta_error", summary);

  /* The intervals between zooms roughly halve, so the time left until the blow-up is about the last
   * interval. */
  vring_record_set(summary, "blowup_time", flow->time);
  vring_record_set(summary, "blowup_time_error",
                   state->checkpointed.zooms > 0 ? state->checkpointed.zoom_interval : NAN);
  vring_record_set(summary, "zooms", (double)state->checkpointed.zooms);
}

static vring_status record_estimates(vring_flow *flow, const vring_cascade_estimates *estimates) {
  vring_filament_state *state = vring_filament_state_of(flow);
  const double step = (double)flow->step;
  TEXT(dimensions);
  TEXT(scales);
  TEXT(exponents);

  if (flow->step >= flow->settings->cascade.skip_steps) {
    for (int i = 0; i < estimates->dimensions; i++) {
      vring_text_add_row(&dimensions, (double[]){step, i + 1, estimates->dimension[i]}, 3);
      add_to_tally(&state->checkpointed.dimension, estimates->dimension[i]);
    }
    for (int n = 0; n < estimates->scales; n++)
      vring_text_add_row(&scales, (double[]){step, n + 1, estimates->vorticity[n], estimates->exponent[n]},
                         4);
    if (!isnan(estimates->beta)) {
      vring_text_add_row(&exponents, (double[]){step, estimates->beta}, 2);
      add_to_tally(&state->checkpointed.beta, estimates->beta);
    }
  }

  TRY(vring_logs_append(&flow->logs, "table1.csv", "step,i,dimension\n", &dimensions, ""));
  TRY(vring_logs_append(&flow->logs, "table2.csv", "step,n,z,beta\n", &scales, ""));
  return vring_logs_append(&flow->logs, "table3.csv", "step,beta\n", &exponents, "");
}

/* Chorin's (11): the energy of the segments in the box, without their images, up to a constant factor. */
static vring_status box_energy(vring_flow *flow, const vring_links *links, double *energy) {
  const vring_field_settings *periodic = &flow->settings->field;
  FIELD(open);
  TABLE(sources);
  TRY(vring_field_create(
      flow->comm,
      &(vring_field_settings){.kernel = periodic->kernel,
                              .tolerance = periodic->tolerance,
                              .device = flow->field.gpu ? VRING_DEVICE_GPU : VRING_DEVICE_CPU},
      &open));
  TRY(vring_segment_sources(flow->comm, &flow->rows[VRING_ELEMENTS], links, &sources));
  for (int64_t i = 0; i < sources.count; i++)
    for (int d = 0; d < 3; d++)
      vring_row(&sources, i)[d] = wrap_into(vring_row(&sources, i)[d], vring_domain_cube(&periodic->domain));

  TABLE(targets);
  TABLE(potential);
  TABLE(terms);
  double circulation = 0;
  TRY(vring_table_extract(&sources, vring_position_column(3), &targets));
  TRY(vring_field_evaluate(&open, VRING_POTENTIAL, &sources, &targets, &potential));
  TRY(vring_energy_terms(3, &sources, &potential, &terms, &circulation));
  return vring_energy_total(&open, &terms, circulation, 0, energy);
}

/* Real time then runs slower by the factor 2 sqrt(E0 / E1). */
static vring_status zoom(vring_flow *flow, double tag, vring_text *table) {
  TIMED(flow->comm, VRING_PHASE_REZONE);
  vring_table *nodes = &flow->rows[VRING_ELEMENTS];
  vring_filament_state *state = vring_filament_state_of(flow);
  vring_links *links = &state->links;

  double before = 0;
  double after = 0;
  TRY(box_energy(flow, links, &before));
  TRY(vring_zoom(flow->comm, vring_domain_cube(&flow->settings->field.domain), tag, links, nodes));
  vring_flow_invalidate(flow);
  TRY(vring_links_create(flow->comm, nodes, links));
  vring_split_rule rule = vring_split_rule_of(flow->settings);
  rule.doubles_tags = false;
  TRY(vring_split(flow->comm, &flow->budget, &rule, nodes, links, &state->checkpointed.mean_segment));
  TRY(box_energy(flow, links, &after));
  if (!(before > 0 && after > 0))
    return FAIL(
        "the zoom leaves no energy to scale the time by. Raise cascade.max_segments. The results so far are "
        "kept");

  const double factor = 2 * sqrt(before / after);
  const double steps = (double)(flow->step - state->checkpointed.zoom_step);
  flow->checkpointed.log_slowdown += log(factor);
  state->checkpointed.zooms++;
  state->checkpointed.zoom_interval = flow->time - state->checkpointed.zoom_time;
  state->checkpointed.zoom_step = flow->step;
  state->checkpointed.zoom_time = flow->time;

  const double row[] = {
      (double)state->checkpointed.zooms, (double)flow->step, steps, factor, before, after, flow->time};
  vring_text_add_row(table, row, LENGTH(row));
  return VRING_OK;
}

vring_status vring_cascade_step(vring_flow *flow) {
  const vring_settings *settings = flow->settings;
  const vring_table *nodes = &flow->rows[VRING_ELEMENTS];
  vring_filament_state *state = vring_filament_state_of(flow);
  TABLE(ends);
  vring_cascade_estimates estimates;
  TRY(vring_segment_ends(flow->comm, nodes, &state->links, &ends));
  TRY(vring_cascade_estimate(flow->comm, settings, nodes, &ends, fmax(state->checkpointed.tag_floor, 1),
                             &estimates));
  state->checkpointed.tag_floor = estimates.tag_floor;
  TRY(record_estimates(flow, &estimates));

  TEXT(zooms);
  if (nodes->total > settings->cascade.max_segments) TRY(zoom(flow, estimates.tag_floor, &zooms));

  /* Tags would soon overflow; or real time has converged short of time.end. */
  if (estimates.tag_floor > 1e60 || flow->checkpointed.log_slowdown > (settings->time.by_steps ? 300 : 36))
    flow->checkpointed.is_exhausted = true;
  return vring_logs_append(&flow->logs, "table4.csv",
                           "zoom,step,steps_between,scaling_factor,energy_before,energy_after,time\n", &zooms,
                           "");
}
