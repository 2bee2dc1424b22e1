/* [average]: running means in time at the points of each sample, by the trapezoidal rule over every step.
 * They are updated from the departures, so a small stress is not lost beside a large mean. */
#include "elements/files/snapshot_parts.h"
#include "elements/flow/rate.h"
#include "input/blame.h"
#include "input/key_macros.h"
#include "modules/pressure/pressure.h"
#include "modules/samples/samples.h"

typedef struct {
  double start;
} average_keys;

/* The first two hold the velocity and the pressure. */
typedef struct {
  double latest[4], mean[4];
  double stress[6]; /* the mean of u'_i u'_j for i <= j, row by row */
} running_mean;

typedef struct {
  vring_table means[VRING_MOST_SAMPLES]; /* of running_mean, in equal blocks */
  struct {
    bool has_begun;
    double since, until;
  } checkpointed;
} average_state;

extern const vring_module vring_average_module;

static average_state *state_of(const vring_flow *flow) {
  return vring_module_state(flow, &vring_average_module);
}

static double start_of(const vring_settings *settings) {
  return ((const average_keys *)vring_settings_items(settings, &vring_average_module.keys).items)->start;
}

static vring_status prepare(vring_settings *settings) {
  if (vring_sample_count(settings) > 0) return VRING_OK;
  return BAD_KEY(settings, "average", "takes its means at the points of samples; add a [[sample]]");
}

static vring_status admit_end(vring_flow *flow, double time) {
  if (time > flow->time && time <= start_of(flow->settings))
    vring_note(&flow->notices, "the run ends before average.start, so it has no means yet.");
  return VRING_OK;
}

/* With their copy, from which a failed step is undone. */
static void add_footprint(const vring_flow *flow, double count, int ranks, vring_footprint *size) {
  (void)count;
  (void)ranks;
  for (int s = 0; s < vring_sample_count(flow->settings); s++) {
    const double points = vring_sample_size(vring_sample_at(flow->settings, s));
    size->memory += 2 * points * sizeof(running_mean);
    size->checkpoint += points * sizeof(running_mean);
    size->snapshot += points * sizeof(double[3 + 1 + 9]); /* velocity, pressure and stress */
  }
}

/* `share` is the weight of the latest values over all weights so far. */
static void take_latest(int dimension, double share, running_mean *own) {
  double departure[4];
  for (int c = 0; c < 4; c++) {
    departure[c] = own->latest[c] - own->mean[c];
    own->mean[c] += share * departure[c];
  }
  for (int i = 0, k = 0; i < dimension; i++)
    for (int j = i; j < dimension; j++, k++)
      own->stress[k] = (1 - share) * (own->stress[k] + share * departure[i] * departure[j]);
}

/* The means so far are over the time `before`. */
static vring_status update_sample(vring_flow *flow, int index, double before, double step) {
  const int dimension = flow->settings->dimension;
  vring_table *means = &state_of(flow)->means[index];
  TABLE(points);
  TABLE(velocities);
  TABLE(pressures);
  TRY(vring_sample_points(flow, vring_sample_at(flow->settings, index), &points));
  TRY(vring_flow_velocity_at(flow, &points, &velocities));
  if (flow->settings->output.pressure) TRY(vring_pressure_at(flow, &points, &velocities, &pressures));
  if (means->total != points.total) TRY(vring_table_create_like(means, WIDTH_OF(running_mean), &points));

  for (int64_t i = 0; i < means->count; i++) {
    running_mean *own = (running_mean *)vring_row(means, i);
    if (step > 0) take_latest(dimension, step / (2 * before + step), own);
    vring_copy_row(own->latest, vring_row(&velocities, i), dimension);
    own->latest[3] = pressures.count > 0 ? pressures.values[i] : 0;
    if (step > 0 || before == 0) take_latest(dimension, step > 0 ? step / (2 * (before + step)) : 1, own);
  }
  return VRING_OK;
}

static vring_status observe(vring_flow *flow) {
  average_state *state = state_of(flow);
  const double start = start_of(flow->settings);
  if (!flow->logs.directory || flow->time < start - 1e-12 * fabs(start)) return VRING_OK;
  TIMED(flow->comm, VRING_PHASE_DIAGNOSTICS);
  if (!state->checkpointed.has_begun) state->checkpointed.since = state->checkpointed.until = flow->time;
  state->checkpointed.has_begun = true;
  for (int s = 0; s < vring_sample_count(flow->settings); s++)
    TRY(update_sample(flow, s, state->checkpointed.until - state->checkpointed.since,
                      flow->time - state->checkpointed.until));
  state->checkpointed.until = flow->time;
  return VRING_OK;
}

/* All nine components: ParaView would label six by an order that is not XDMF's. */
static vring_status write_stress(vring_h5 *snapshot, const char *group, const vring_table *means,
                                 int dimension) {
  TABLE(tensors);
  TRY(vring_table_create_like(&tensors, 9, means));
  for (int64_t p = 0; p < means->count; p++) {
    const double *stress = ((const running_mean *)vring_row(means, p))->stress;
    double *tensor = vring_row(&tensors, p);
    for (int i = 0; i < 3; i++)
      for (int j = i; j < 3; j++) tensor[3 * i + j] = tensor[3 * j + i] = j < dimension ? *stress++ : 0;
  }
  const vring_column column = {"reynolds_stress", 0, 9, .centering = VRING_AT_POINTS};
  return vring_h5_write(snapshot, group, &tensors, column);
}

static vring_status write_datasets(vring_flow *flow, vring_h5 *snapshot) {
  const average_state *state = state_of(flow);
  const int dimension = flow->settings->dimension;
  const int mean = PLACE_OF(running_mean, mean);
  const vring_column velocity = {"mean_velocity", mean, dimension, .centering = VRING_AT_POINTS};
  const vring_column pressure = {"mean_pressure", mean + 3, 1, .centering = VRING_AT_POINTS};
  if (!state->checkpointed.has_begun) return VRING_OK;
  TRY(vring_h5_set_number(snapshot, "averaged_since", state->checkpointed.since, VRING_FLOAT64));
  for (int s = 0; s < vring_sample_count(flow->settings); s++) {
    const vring_path group = vring_sample_group(s);
    TRY(vring_snapshot_write_vector(snapshot, group.text, &state->means[s], velocity));
    TRY(write_stress(snapshot, group.text, &state->means[s], dimension));
    if (flow->settings->output.pressure)
      TRY(vring_h5_write(snapshot, group.text, &state->means[s], pressure));
  }
  return VRING_OK;
}

static const vring_key keys[] = {KEY("start", REAL, ALL, offsetof(average_keys, start), SIGNED,
                                     .fallback = "0", MEANS("the time from which samples keep their means")),
                                 {0}};

static const vring_member members[] = {STORED("average.has_begun", average_state, has_begun),
                                       STORED("average.since", average_state, since),
                                       STORED("average.until", average_state, until),
                                       {0}};

#define MEANS_OF(s) \
  { "sample_means_" #s, offsetof(average_state, means[s]), .width = WIDTH_OF(running_mean) }
static const vring_stored_table tables[] = {MEANS_OF(0), MEANS_OF(1), MEANS_OF(2), MEANS_OF(3),
                                            MEANS_OF(4), MEANS_OF(5), MEANS_OF(6), MEANS_OF(7),
                                            MEANS_OF(8), MEANS_OF(9), {0}};
_Static_assert(LENGTH(tables) == VRING_MOST_SAMPLES + 1, "each sample needs a table");

const vring_module vring_average_module = {
    .keys = {"average", keys, ALL, .optional = true, .item_size = sizeof(average_keys)},
    .state_size = sizeof(average_state),
    .members = members,
    .tables = tables,
    .prepare = prepare,
    .add_footprint = add_footprint,
    .admit_end = admit_end,
    .observe = observe,
    .write = write_datasets,
};
