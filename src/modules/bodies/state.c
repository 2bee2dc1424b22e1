#include "modules/bodies/state.h"

#include "mesh/grid/plane.h"
#include "modules/stream/stream.h"

vring_boundary vring_bodies_in(const vring_flow *flow, double time, const vring_kinematics *states) {
  const vring_bodies *bodies = vring_bodies_of(flow);
  vring_boundary boundary = {bodies->count, bodies->motions, bodies->measures, states,
                             .markers = &bodies->markers};
  double stream[3];
  double acceleration[3];
  vring_stream_at(flow, time, stream, acceleration);
  vring_lift_vector(&flow->settings->field.domain, VRING_POLAR, acceleration, boundary.stream_acceleration);
  return boundary;
}

vring_boundary vring_bodies_now(const vring_flow *flow, vring_kinematics states[VRING_MOST_BODIES]) {
  const vring_bodies *bodies = vring_bodies_of(flow);
  for (int b = 0; b < bodies->count; b++)
    states[b] = bodies->motions[b].place ? vring_body_record_of(flow, b)->state
                                         : vring_motion_state(&bodies->motions[b], flow->time);
  return vring_bodies_in(flow, flow->time - bodies->checkpointed.duration / 2, states);
}

double vring_body_unsteady_speed(const vring_motion *motion) {
  return motion->limits.speed + motion->limits.turning_rate * motion->radius;
}

double vring_body_speed(const vring_flow *flow, int body) {
  const vring_motion *motion = &vring_bodies_of(flow)->motions[body];
  double arm[3];
  for (int d = 0; d < 3; d++) arm[d] = fmax(motion->reach.high[d], -motion->reach.low[d]);
  double fastest_swirl = 0;
  for (int d = 0; d < 3; d++)
    fastest_swirl = fmax(fastest_swirl, arm[d] * hypot(motion->spin[(d + 1) % 3], motion->spin[(d + 2) % 3]));
  const vring_bounds range = vring_stream_range(flow);
  const vring_bounds stream = vring_lift_bounds(&flow->settings->field.domain, &range);
  double relative[3];
  for (int d = 0; d < 3; d++)
    relative[d] = fmax(motion->velocity[d] - stream.low[d], stream.high[d] - motion->velocity[d]);
  return norm3(relative) + fastest_swirl +
         fmax(vring_body_unsteady_speed(motion), vring_body_record_of(flow, body)->top_speed);
}
