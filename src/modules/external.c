#include "modules/external.h"

#include "elements/flow/hooks.h"
#include "elements/flow/measures.h"

typedef struct {
  struct {
    bool was_driven; /* in the latest step */
  } checkpointed;
  vring_external_velocity *function; /* NULL if there is none */
  void *context;
  bool is_missing; /* the run was driven before its restart, and the caller has not said how it goes on */
} external_state;

extern const vring_module vring_external_module;

static external_state *state_of(const vring_flow *flow) {
  return vring_module_state(flow, &vring_external_module);
}

void vring_external_set(vring_flow *flow, vring_external_velocity *function, void *context) {
  external_state *state = state_of(flow);
  state->function = function;
  state->context = context;
  state->is_missing = false;
}

static bool is_active(const vring_flow *flow) {
  return state_of(flow)->function || state_of(flow)->checkpointed.was_driven;
}

static vring_status restore(vring_flow *flow) {
  state_of(flow)->is_missing = true;
  return VRING_OK;
}

static vring_status admit_step(const vring_flow *flow) {
  if (!state_of(flow)->is_missing) return VRING_OK;
  return REFUSE(
      "this run was driven by an external velocity, which a checkpoint does not hold. Set it again before "
      "the first step, from Python or C; or set none, to go on without it");
}

static vring_status before_step(vring_flow *flow) {
  external_state *state = state_of(flow);
  const bool is_driven = state->function != NULL;
  flow->starts_impulsively |= is_driven != state->checkpointed.was_driven;
  state->checkpointed.was_driven = is_driven;
  flow->rate_is_current = false; /* the caller may have changed its function's data */
  return VRING_OK;
}

/* The vorticity says nothing about the strain of an external velocity. The rate of strain is estimated as
 * the standard deviation of that velocity over that of the positions. On a mesh the CFL limit is stricter. */
static vring_status limit_step(vring_flow *flow, vring_step_limits *limits) {
  const double most_strain = 0.1;
  if (!limits->is_automatic || !flow->rate_is_current || vring_flow_is_on_mesh(flow)) return VRING_OK;
  double length = 0;
  double speed = 0;
  TRY(vring_flow_deviation(flow, &flow->rows[VRING_ELEMENTS], flow->checkpointed.guard.centre, &length));
  TRY(vring_flow_deviation(flow, &flow->rate[VRING_ELEMENTS], flow->settings->field.domain.freestream,
                           &speed));
  if (length > 0) limits->longest = fmin(limits->longest, most_strain * length / speed);
  return VRING_OK;
}

/* The stretching (strength . grad) u is a central difference along the strength, over so many spacings. */
static const double probe_distance = 1.0 / 128;

static vring_status ask(const vring_flow *flow, const vring_table *points, vring_table *velocities) {
  const double time = vring_flow_stage_time(flow);
  TRY(vring_table_status(points));
  TRY(vring_table_create(velocities, points->width, points->count));
  const int result = state_of(flow)->function(state_of(flow)->context, time, points->count, points->values,
                                              velocities->values);
  if (result != 0)
    return FAIL("the external velocity failed on rank %d at t = %g, with the code %d", flow->comm->rank, time,
                result);
  for (int64_t i = 0; i < velocities->count * velocities->width; i++)
    if (!isfinite(velocities->values[i])) return FAIL("the external velocity is not finite at t = %g", time);
  return VRING_OK;
}

static const double *add_velocities(const double *found, int dimension, vring_table *rates) {
  for (int64_t i = 0; i < rates->count; i++)
    for (int d = 0; d < dimension; d++) vring_row(rates, i)[d] += *found++;
  return found;
}

static vring_status add_velocity(const vring_flow *flow, const vring_table *points, vring_table *velocities) {
  if (!state_of(flow)->function) return VRING_OK;
  TABLE(found);
  TRY(ask(flow, points, &found));
  add_velocities(found.values, points->width, velocities);
  return VRING_OK;
}

/* A point ahead of each particle, and one behind. */
static void append_probes(const vring_table *particles, double distance, vring_table *points) {
  for (int64_t i = 0; i < particles->count; i++) {
    const double *particle = vring_row(particles, i);
    double direction[3] = {particle[3], particle[4], particle[5]};
    normalise3(direction);
    for (int side = 1; side >= -1; side -= 2) {
      double probe[3] = {particle[0], particle[1], particle[2]};
      add_scaled3(probe, side * distance, direction);
      vring_table_append(points, probe);
    }
  }
}

static vring_status add_rates(vring_flow *flow) {
  const vring_group first = vring_flow_first_moving(flow);
  const bool stretches = flow->kind->stretches && first == VRING_ELEMENTS;
  if (!state_of(flow)->function || (first != VRING_ELEMENTS && flow->rows[VRING_TRACERS].total == 0))
    return VRING_OK;
  const int dimension = flow->settings->dimension;
  const double distance = probe_distance * flow->settings->spacing;
  const vring_table *particles = &flow->rows[VRING_ELEMENTS];
  TABLE(points);
  TABLE(velocities);
  TRY(vring_table_create(&points, dimension, 0));
  for (int g = first; g < VRING_GROUPS; g++)
    for (int64_t i = 0; i < flow->rows[g].count; i++)
      vring_table_append(&points, vring_row(&flow->rows[g], i));
  if (stretches) append_probes(particles, distance, &points);
  TRY(ask(flow, &points, &velocities));

  const double *found = velocities.values;
  for (int g = first; g < VRING_GROUPS; g++) found = add_velocities(found, dimension, &flow->rate[g]);
  for (int64_t i = 0; i < particles->count && stretches; i++, found += 6) {
    double difference[3];
    subtract3(found, found + 3, difference);
    add_scaled3(vring_row(&flow->rate[VRING_ELEMENTS], i) + 3,
                norm3(vring_row(particles, i) + 3) / (2 * distance), difference);
  }
  return VRING_OK;
}

static const vring_member members[] = {STORED("bodies.were_driven", external_state, was_driven), {0}};

const vring_module vring_external_module = {
    .traits = VRING_BREAKS_INVARIANTS | VRING_DRIVES_FLOW | VRING_IS_UNSTEADY | VRING_ADDS_UNKNOWN_VELOCITY,
    .is_active = is_active,
    .state_size = sizeof(external_state),
    .members = members,
    .restore = restore,
    .admit_step = admit_step,
    .before_step = before_step,
    .limit_step = limit_step,
    .add_rates = add_rates,
    .add_velocity = add_velocity,
};
