#include "elements/flow.h"

#include <string.h>

#include "base/maths.h"
#include "elements/kinds.h"

const vring_kind *vring_kind_of(vring_elements elements) {
  static const vring_kind *const kinds[] = {&vring_filaments, &vring_particles, &vring_blobs, &vring_sheet};
  return kinds[elements];
}

vring_status vring_flow_create(vring_team *team, const vring_settings *settings, vring_flow *flow) {
  *flow = (vring_flow){.team = team,
                       .settings = settings,
                       .kind = vring_kind_of(settings->elements),
                       .logs = {.team = team},
                       .next_step = settings->time.step};
  const bool ewald = settings->field.period > 0 && settings->field.reach == 0 && settings->field.cells == 0;
  TRY(vring_budget_create(team, settings, flow->kind->bytes_each + (ewald ? VRING_EWALD_BYTES : 0),
                          &flow->budget));
  for (int s = 0; s < settings->samples.count; s++)
    TRY(vring_budget_admit(&flow->budget, vring_sample_size(&settings->samples.items[s]),
                           vring_key_of("sample", s, "points").text));
  for (int g = 0; g < VRING_GROUPS; g++)
    TRY(vring_table_create(team, &flow->rows[g], settings->dimension, 0));
  return vring_field_create(team, &settings->field, &flow->field);
}

void vring_flow_free(vring_flow *flow) {
  if (flow->kind && flow->kind->release) flow->kind->release(flow);
  for (int g = 0; g < VRING_GROUPS; g++) {
    vring_table_free(&flow->rows[g]);
    vring_table_free(&flow->rate[g]);
  }
  vring_field_free(&flow->field);
  vring_text_free(&flow->warning);
}

int64_t vring_flow_targets(const vring_flow *flow) {
  int64_t total = 0;
  for (int g = 0; g < VRING_GROUPS; g++) total += flow->rows[g].total;
  return total;
}

vring_method vring_flow_method(const vring_flow *flow) {
  return vring_field_method(&flow->field, flow->rows[VRING_ELEMENTS].total, vring_flow_targets(flow));
}

vring_status vring_flow_advect(vring_flow *flow, const vring_table *sources, vring_group first) {
  const int dimension = flow->settings->dimension;
  const size_t bytes = (size_t)dimension * sizeof(double);
  int64_t count = 0;
  int64_t at = 0;
  for (int g = first; g < VRING_GROUPS; g++) count += flow->rows[g].count;
  TABLE(targets);
  TABLE(velocity);
  TRY(vring_table_create(flow->team, &targets, dimension, count));
  for (int g = first; g < VRING_GROUPS; g++)
    for (int64_t i = 0; i < flow->rows[g].count; i++)
      memcpy(vring_row(&targets, at++), vring_row(&flow->rows[g], i), bytes);
  if (targets.total > 0)
    TRY(vring_field_evaluate(&flow->field, VRING_VELOCITY, sources, &targets, &velocity));
  at = 0;
  for (int g = first; g < VRING_GROUPS; g++) {
    vring_table *rate = &flow->rate[g];
    if (rate->total != flow->rows[g].total || rate->width != dimension) /* the total decides the blocks */
      TRY(vring_table_create(flow->team, rate, dimension, flow->rows[g].count));
    if (rate->count > 0) memcpy(rate->values, vring_row(&velocity, at), (size_t)rate->count * bytes);
    at += rate->count;
  }
  return VRING_OK;
}

static vring_status require_finite(const vring_flow *flow, const vring_table *tables, const char *what) {
  double size = 0; /* a NaN or an infinity carries through the sum */
  for (int g = 0; g < VRING_GROUPS; g++) {
    const double *values = tables[g].values;
#pragma omp simd reduction(+ : size)
    for (int64_t i = 0; i < tables[g].count * tables[g].width; i++) size += fabs(values[i]);
  }
  bool broken = !(size <= 1e100);
  TRY(vring_any(flow->team, &broken));
  if (!broken) return VRING_OK;
  return FAIL(
      "the %s turned non-finite, or grew past 1e100. The likely cause is a time.step that is too large, or a "
      "kernel.delta "
      "that is too small for the spacing of the elements",
      what);
}

static vring_status advect_all(vring_flow *flow) {
  TABLE(sources);
  TRY(flow->kind->sources(flow, &sources));
  return vring_flow_advect(flow, &sources, VRING_ELEMENTS);
}

vring_status vring_flow_evaluate(vring_flow *flow) {
  if (flow->rate_is_current) return VRING_OK;
  TIMED(flow->team, VRING_PHASE_VELOCITY);
  TRY(require_finite(flow, flow->rows, "state"));
  TRY(flow->kind->rate ? flow->kind->rate(flow) : advect_all(flow));
  flow->evaluations++;
  {
    TIMED(flow->team, VRING_PHASE_COMMUNICATION); /* the first wait for the slowest rank */
    TRY(require_finite(flow, flow->rate, "velocity"));
  }
  flow->rate_is_current = true;
  return VRING_OK;
}

vring_status vring_flow_max_speed(vring_flow *flow, double *speed) {
  TRY(vring_flow_evaluate(flow));
  const vring_table *rate = &flow->rate[VRING_ELEMENTS];
  double speed2 = 0;
  for (int64_t i = 0; i < rate->count; i++)
    speed2 = fmax(speed2, dot(vring_row(rate, i), vring_row(rate, i), flow->settings->dimension));
  *speed = sqrt(speed2);
  return vring_max(flow->team, speed, 1);
}
