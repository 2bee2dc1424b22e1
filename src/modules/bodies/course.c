#include "modules/bodies/course.h"

#include "input/blame.h"
#include "mesh/grid/plane.h"
#include "modules/bodies/motions.h"
#include "modules/outflow/planes.h"

enum { FIRST_OUTFLOW = 3 * VRING_ENDS };

/* False if there is no such plane, or if it is a mirror that cuts the body. */
static bool find_plane(const vring_flow *flow, const vring_scene *scene, int body, int obstacle,
                       vring_plane *plane) {
  *plane = (vring_plane){0};
  if (obstacle >= FIRST_OUTFLOW) {
    const vring_outflow *outflow = &vring_outflow_tables(flow->settings).items[obstacle - FIRST_OUTFLOW];
    vring_lift_vector(&flow->settings->field.domain, VRING_POLAR, outflow->point, plane->point);
    vring_lift_vector(&flow->settings->field.domain, VRING_POLAR, outflow->normal, plane->normal);
    plane->speed = dot3(outflow->velocity, outflow->normal);
    return true;
  }
  const int d = obstacle / VRING_ENDS;
  const int end = obstacle % VRING_ENDS;
  plane->point[d] = scene->domain.axis[d].mirror[end];
  plane->normal[d] = end == VRING_HIGH_END ? 1 : -1;
  return scene->domain.axis[d].mirrored[end] && !vring_bodies_of(flow)->measures[body].is_cut[d];
}

/* On rank 0. Looks at the steady bodies for all time, or at the others from `start` to `end`. */
static void find_first_plane(const vring_flow *flow, bool of_unsteady, double start, double end) {
  vring_bodies *bodies = vring_bodies_of(flow);
  const vring_scene *scene = &bodies->scene;
  for (int b = 0; b < scene->count; b++) {
    for (int obstacle = 0; obstacle < FIRST_OUTFLOW + vring_outflow_tables(flow->settings).count;
         obstacle++) {
      vring_plane plane;
      if ((scene->motions[b].place != NULL) != of_unsteady || !find_plane(flow, scene, b, obstacle, &plane))
        continue;
      const double time = of_unsteady ? vring_unsteady_time_to_plane(scene, b, &plane, start, end)
                                      : vring_time_to_plane(scene, b, &plane, start);
      if (!(time < bodies->first_plane.time)) continue;
      bodies->first_plane.time = time;
      bodies->first_plane.body = b;
      bodies->first_plane.obstacle = obstacle;
    }
  }
}

static bool has_obstacles(const vring_flow *flow) {
  const vring_bodies *bodies = vring_bodies_of(flow);
  const vring_domain domain = vring_lift_domain(&flow->settings->field.domain);
  bool has_planes = vring_outflow_tables(flow->settings).count > 0;
  bool any_is_unsteady = false;
  for (int d = 0; d < 3; d++) has_planes |= vring_axis_is_mirrored(&domain.axis[d]);
  for (int b = 0; b < bodies->count; b++) any_is_unsteady |= bodies->motions[b].place != NULL;
  return (has_planes && any_is_unsteady) || vring_may_collide(&domain, bodies->motions, bodies->count);
}

vring_status vring_bodies_plot_course(vring_flow *flow) {
  vring_bodies *bodies = vring_bodies_of(flow);
  bodies->first_plane.time = INFINITY;
  find_first_plane(flow, false, flow->checkpointed.start_time, INFINITY);
  find_first_plane(flow, true, flow->time, flow->time);
  TRY(vring_broadcast(flow->comm, &bodies->first_plane, sizeof bodies->first_plane));
  bodies->contact =
      (vring_contact_ahead){.time = INFINITY, .until = has_obstacles(flow) ? flow->time : INFINITY};
  if (!isfinite(bodies->contact.until)) vring_scene_free(&bodies->scene);
  return VRING_OK;
}

/* On rank 0. Looks twice as far ahead as is needed, so that it is seldom called. A caller's function is not
 * asked for the future. */
static vring_status search(const vring_flow *flow, double time) {
  vring_bodies *bodies = vring_bodies_of(flow);
  const double first = flow->checkpointed.start_time;
  const double start = bodies->contact.until;
  bool is_known = true;
  bool is_steady = true;
  for (int b = 0; b < bodies->count; b++) {
    is_known &= !bodies->motions[b].is_unknown;
    is_steady &= !bodies->motions[b].place;
  }
  const double horizon =
      is_steady ? INFINITY : start + 2e7 * bodies->motions->short_time; /* keeps it quick */
  const double end =
      !is_known ? fmin(time, flow->time) : fmin(flow->budget.under_way ? 2 * time - first : time, horizon);
  TRY(vring_find_contact(&bodies->scene, first, start, end, &bodies->contact));
  if (!is_steady) bodies->contact.until = fmin(bodies->contact.until, end);
  find_first_plane(flow, true, start, fmin(bodies->contact.until, end));
  return VRING_OK;
}

static vring_status look_ahead(vring_flow *flow, double time) {
  vring_bodies *bodies = vring_bodies_of(flow);
  TRY(ON_ROOT(flow->comm, search(flow, time)));
  TRY(vring_broadcast(flow->comm, &bodies->contact, sizeof bodies->contact));
  return vring_broadcast(flow->comm, &bodies->first_plane, sizeof bodies->first_plane);
}

static vring_path name_plane(const vring_flow *flow, int obstacle) {
  const vring_domain *domain = &flow->settings->field.domain;
  if (obstacle >= FIRST_OUTFLOW) return vring_path_of("outflow.%d", obstacle - FIRST_OUTFLOW);
  const int axis = vring_lifted_axis(domain, obstacle / VRING_ENDS);
  return vring_path_of("the mirror at %c = %g", vring_axis_name(axis),
                       domain->axis[axis].mirror[obstacle % VRING_ENDS]);
}

vring_status vring_bodies_check_course(vring_flow *flow, double time) {
  const vring_bodies *bodies = vring_bodies_of(flow);
  TRY(vring_motions_admit_end(flow, time));
  if (time > bodies->contact.until && bodies->contact.time > bodies->contact.until)
    TRY(look_ahead(flow, time));
  const vring_contact_ahead *contact = &bodies->contact;
  const bool meets_plane = bodies->first_plane.time <= contact->time;
  const double when = meets_plane ? bodies->first_plane.time : contact->time;
  if (time <= when) return VRING_OK;

  const int body = meets_plane ? bodies->first_plane.body : contact->body;
  const vring_path obstacle = meets_plane ? name_plane(flow, bodies->first_plane.obstacle)
                              : contact->other == contact->body ? vring_path_of("its own periodic image")
                                                                : vring_path_of("body.%d", contact->other);
  if (flow->budget.under_way)
    return FAIL("body.%d has run into %s; end the run before t = %g", body, obstacle.text, when);
  return BAD_KEY(flow->settings, flow->settings->time.by_steps ? "time.steps" : "time.end",
                 "takes the run to t = %g, but body.%d would run into %s at t = %g; end the run before then",
                 time, body, obstacle.text, when);
}
