/* When a body's steady motion takes it into a mirror or an outflow. */
#include "base/maths.h"
#include "elements/terms/body_start.h"
#include "elements/terms/outflow.h"
#include "mesh/plane.h"

/* The earliest so far. */
typedef struct {
  double time;
  int body;
  vring_path obstacle;
} collision;

static void find_mirror(const vring_flow *flow, int body, collision *first) {
  const vring_domain *domain = &flow->settings->field.domain;
  const vring_motion *motion = &flow->bodies.motions[body];
  const vring_bounds bounds = vring_motion_bounds(motion, 0);
  for (int d = 0; d < 3; d++) {
    const vring_axis *axis = &domain->axis[vring_lifted_axis(domain, d)];
    const int end = motion->velocity[d] > 0 ? VRING_HIGH_END : VRING_LOW_END;
    if (motion->velocity[d] == 0 || !axis->mirrored[end]) continue;
    const double time =
        (axis->mirror[end] - (end == VRING_HIGH_END ? bounds.high : bounds.low)[d]) / motion->velocity[d];
    if (time < first->time)
      *first = (collision){time, body,
                           vring_path_of("the mirror at %c = %g",
                                         vring_axis_name(vring_lifted_axis(domain, d)), axis->mirror[end])};
  }
}

static void find_outflow(const vring_flow *flow, int body, collision *first) {
  const vring_bounds bounds = vring_motion_bounds(&flow->bodies.motions[body], flow->time);
  for (int o = 0; o < flow->settings->outflows.count; o++) {
    const vring_fading fading = vring_fading_of(flow, o);
    const double closing = dot3(flow->settings->bodies.items[body].velocity, fading.normal) - fading.speed;
    const double time = flow->time - vring_fading_farthest(flow, &fading, &bounds) / closing;
    if (closing > 0 && time < first->time) *first = (collision){time, body, vring_path_of("outflow.%d", o)};
  }
}

vring_status vring_bodies_check_course(const vring_flow *flow, double time) {
  if (flow->bodies.count == 0) return VRING_OK;
  collision first = {.time = INFINITY};
  for (int b = 0; b < flow->bodies.count; b++) {
    find_mirror(flow, b, &first);
    find_outflow(flow, b, &first);
  }
  if (time <= first.time) return VRING_OK;
  if (flow->budget.under_way)
    return FAIL("body.%d has run into %s; end the run before t = %g", first.body, first.obstacle.text,
                first.time);
  return BAD_KEY(flow->settings, flow->settings->time.by_steps ? "time.steps" : "time.end",
                 "takes the run to t = %g, but body.%d would run into %s at t = %g; end the run before then",
                 time, first.body, first.obstacle.text, first.time);
}
