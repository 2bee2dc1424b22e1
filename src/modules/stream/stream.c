/* A uniform velocity U(t) only carries the vorticity along, so it joins the flow as an added velocity. The
 * domain's own freestream is then 0. */
#include "modules/stream/stream.h"

#include "base/spline.h"
#include "elements/flow/hooks.h"
#include "input/blame.h"
#include "input/data/series.h"
#include "parallel/blocks.h"

typedef struct {
  vring_table rows; /* of t and U, in equal blocks, so that a restart needs no file */
  vring_spline spline;
  vring_bounds range;
  double top_speed, travel;
} stream_state;

extern const vring_module vring_stream_module;
static const char key[] = "domain.stream_file";

static stream_state *state_of(const vring_flow *flow) {
  return vring_module_state(flow, &vring_stream_module);
}
static bool is_active(const vring_flow *flow) { return flow->settings->stream_file != NULL; }
static void release(void *state) { vring_spline_free(&((stream_state *)state)->spline); }

void vring_stream_at(const vring_flow *flow, double time, double velocity[3], double acceleration[3]) {
  vring_copy_row(velocity, flow->settings->field.domain.freestream, 3);
  if (acceleration) vring_copy_row(acceleration, (double[3]){0}, 3);
  if (state_of(flow)->spline.knots.count > 0)
    vring_spline_at(&state_of(flow)->spline, time, velocity, acceleration);
}

vring_bounds vring_stream_range(const vring_flow *flow) {
  vring_bounds range = VRING_NO_BOUNDS;
  vring_bounds_include(flow->settings->field.domain.freestream, &range);
  return state_of(flow)->spline.knots.count > 0 ? state_of(flow)->range : range;
}

double vring_stream_time_scale(const vring_flow *flow) {
  return state_of(flow)->top_speed > 0 ? state_of(flow)->travel / state_of(flow)->top_speed : INFINITY;
}

static vring_status resume(vring_flow *flow, vring_h5 *snapshot) {
  double stream = NAN;
  TRY(vring_h5_get_number(snapshot, "stream_x", &stream));
  if (isnan(stream) || is_active(flow) || vring_settings_given(flow->settings, "domain.stream"))
    return VRING_OK;
  return REFUSE("%s: holds a flow whose stream changed in time; give domain.stream_file, or domain.stream",
                snapshot->path.text);
}

static vring_status connect(vring_flow *flow) {
  stream_state *state = state_of(flow);
  TABLE(all);
  TRY(vring_table_look_up_first(flow->comm, &state->rows, state->rows.total, &all));
  TRY(vring_spline_create(all.values, all.count, all.width, 3, &state->spline));
  vring_bounds visited = {0};
  double place[3] = {0};
  state->range = VRING_NO_BOUNDS;
  for (int64_t i = 0; i < all.count; i++) {
    vring_bounds_include(vring_row(&all, i) + 1, &state->range);
    state->top_speed = fmax(state->top_speed, norm3(vring_row(&all, i) + 1));
    for (int64_t end = i - 1; end <= i && i > 0; end++)
      add_scaled3(place, (*vring_row(&all, i) - *vring_row(&all, i - 1)) / 2, vring_row(&all, end) + 1);
    vring_bounds_include(place, &visited);
  }
  state->travel = distance3(visited.low, visited.high);
  return VRING_OK;
}

static vring_status create(vring_flow *flow) {
  const vring_settings *settings = flow->settings;
  stream_state *state = state_of(flow);
  if (vring_settings_given(settings, "domain.stream"))
    return BAD_KEY(settings, key, "takes the place of domain.stream; remove one of them");
  state->rows.width = 4;
  TRY(ON_ROOT(flow->comm, vring_settings_blame_file(
                              settings, key,
                              vring_series_read(settings->stream_file, VRING_READ_STREAM, settings->dimension,
                                                &flow->notices, &state->rows))));
  TRY(vring_table_balance(flow->comm, &state->rows));
  TRY(connect(flow));
  for (int d = 0; d < 3; d++)
    if (vring_axis_is_mirrored(&settings->field.domain.axis[d]) &&
        (state->range.low[d] != 0 || state->range.high[d] != 0))
      return BAD_KEY(settings, key, "flows through the mirror across %c; make its %c component 0",
                     vring_axis_name(d), vring_axis_name(d));
  return VRING_OK;
}

static vring_status admit_end(vring_flow *flow, double time) {
  const vring_spline *spline = &state_of(flow)->spline;
  vring_path cause;
  if (vring_series_covers(vring_spline_time(spline, 0), vring_spline_end(spline), flow->time, time, &cause))
    return VRING_OK;
  return flow->budget.under_way ? FAIL("%s %s", key, cause.text)
                                : BAD_KEY(flow->settings, key, "%s", cause.text);
}

static vring_status after_step(vring_flow *flow) { return admit_end(flow, flow->time); }

/* In one step the stream changes by at most a tenth of its top speed, back and forth. */
static vring_status limit_step(vring_flow *flow, vring_step_limits *limits) {
  const vring_spline *spline = &state_of(flow)->spline;
  double allowed = 0.1 * state_of(flow)->top_speed;
  double time = flow->time;
  for (int64_t knot = vring_spline_piece(spline, time);
       knot + 1 < spline->knots.count && limits->is_automatic; knot++) {
    const double *from = vring_row(&spline->knots, knot);
    const double *to = vring_row(&spline->knots, knot + 1);
    const double rate = distance3(from + 1, to + 1) / (*to - *from);
    if (rate * (*to - time) > allowed) {
      limits->longest = fmin(limits->longest, time - flow->time + allowed / rate);
      break;
    }
    allowed -= rate * (*to - time);
    time = *to;
  }
  return VRING_OK;
}

static vring_status add_velocity(const vring_flow *flow, const vring_table *points, vring_table *velocities) {
  double stream[3] = {0};
  vring_stream_at(flow, vring_flow_stage_time(flow), stream, NULL);
  for (int64_t i = 0; i < points->count; i++)
    for (int d = 0; d < flow->settings->dimension; d++) vring_row(velocities, i)[d] += stream[d];
  return VRING_OK;
}

static vring_status add_rates(vring_flow *flow) {
  for (int g = vring_flow_first_moving(flow); g < VRING_GROUPS; g++)
    TRY(add_velocity(flow, &flow->rate[g], &flow->rate[g]));
  return VRING_OK;
}

static vring_status write_stream(vring_flow *flow, vring_h5 *snapshot) {
  double stream[3] = {0};
  vring_stream_at(flow, flow->time, stream, NULL);
  for (int d = 0; d < flow->settings->dimension; d++)
    TRY(vring_h5_set_number(snapshot, vring_path_of("stream_%c", vring_axis_name(d)).text, stream[d],
                            VRING_FLOAT64));
  return VRING_OK;
}

static const vring_stored_table tables[] = {
    {"stream", offsetof(stream_state, rows), .width = 4, .is_constant = true}, {0}};

const vring_module vring_stream_module = {
    .traits = VRING_BREAKS_INVARIANTS | VRING_IS_UNSTEADY,
    .is_active = is_active,
    .state_size = sizeof(stream_state),
    .tables = tables,
    .release = release,
    .resume = resume,
    .create = create,
    .restore = connect,
    .admit_end = admit_end,
    .limit_step = limit_step,
    .add_rates = add_rates,
    .after_step = after_step,
    .add_velocity = add_velocity,
    .write = write_stream,
};
