#include "modules/bodies/state.h"

#include "mesh/grid/plane.h"

double vring_body_speed(const vring_flow *flow, int body) {
  const vring_motion *motion = &vring_bodies_of(flow)->motions[body];
  double arm[3];
  for (int d = 0; d < 3; d++) arm[d] = fmax(motion->reach.high[d], -motion->reach.low[d]);
  double fastest_swirl = 0;
  for (int d = 0; d < 3; d++)
    fastest_swirl = fmax(fastest_swirl, arm[d] * hypot(motion->spin[(d + 1) % 3], motion->spin[(d + 2) % 3]));
  return distance3(motion->velocity, vring_lift_domain(&flow->settings->field.domain).freestream) +
         fastest_swirl;
}
