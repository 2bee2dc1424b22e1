#include "geometry/contact.h"

#include "geometry/markers.h"

static double turning_rate(const vring_motion *motion) {
  return motion->is_round ? 0 : norm3(motion->spin) + motion->limits.turning_rate;
}

/* The time over which each point of two solids goes nearly straight: it turns by a twentieth of a radian, or
 * slides by 8 spacings. An unsteady motion goes one spacing. */
static double straight_time(const vring_motion *one, const vring_motion *other, double spacing) {
  return fmin(fmin(0.05 / (turning_rate(one) + turning_rate(other)),
                   8 * spacing / distance3(one->velocity, other->velocity)),
              spacing / (one->limits.speed + other->limits.speed));
}

/* Where a point that was at `place` at time 0 is now, and back again. */
static void carry(const vring_motion *motion, const vring_pose *pose, const double place[3], double now[3]) {
  double arm[3];
  subtract3(place, motion->center, arm);
  vring_pose_turn(pose, arm, now);
  add_scaled3(now, 1, pose->center);
}

static void carry_back(const vring_motion *motion, const vring_pose *pose, const double now[3],
                       double place[3]) {
  double arm[3];
  subtract3(now, pose->center, arm);
  vring_pose_turn_back(pose, arm, place);
  add_scaled3(place, 1, motion->center);
}

/* A corner's height above the plane is a + b t + c sin(w t + phase). The search jumps to when a + b t is
 * within c of the plane, and then takes steps that are too short to miss a crossing. */
static double corner_to_plane(const vring_motion *motion, const double corner[3], const vring_plane *plane,
                              double start, double latest, double doubt) {
  enum { MOST_STEPS = 2000 };
  const double rate = turning_rate(motion);
  const double closing = dot3(motion->velocity, plane->normal) - plane->speed;
  double axis[3] = {0};
  double arm[3];
  add_scaled3(axis, rate > 0 ? 1 / rate : 0, motion->spin);
  subtract3(corner, motion->center, arm);
  const double along = rate > 0 ? dot3(arm, axis) * dot3(axis, plane->normal) : dot3(arm, plane->normal);
  const double amplitude = rate > 0 ? sqrt(fmax(dot3(arm, arm) - square(dot3(arm, axis)), 0) *
                                           fmax(1 - square(dot3(axis, plane->normal)), 0))
                                    : 0;
  const double mean =
      along + dot3(motion->center, plane->normal) - dot3(plane->point, plane->normal) + closing * start;
  if (mean + amplitude <= doubt && closing <= 0) return INFINITY;

  double time = start + (mean + amplitude < 0 ? -(mean + amplitude) / closing : 0);
  if (closing <= 0 && rate > 0) latest = fmin(latest, start + 2 * M_PI / rate);
  for (int n = 0; n < MOST_STEPS && time < latest; n++) {
    const vring_pose pose = vring_motion_pose(motion, time);
    double now[3];
    carry(motion, &pose, corner, now);
    const double gap = dot3(plane->point, plane->normal) + plane->speed * time - dot3(now, plane->normal);
    if (gap < doubt) break;
    time += gap / (fmax(closing, 0) + rate * amplitude);
  }
  return time < latest ? time : INFINITY;
}

double vring_time_to_plane(const vring_scene *scene, int body, const vring_plane *plane, double start) {
  const vring_table *facets = &scene->solids[body].facets;
  double first = INFINITY;
  for (int64_t n = 0; n < 3 * facets->count; n++)
    first = fmin(first, corner_to_plane(&scene->motions[body], facets->values + 3 * n, plane, start, first,
                                        VRING_SURFACE_TOLERANCE * scene->spacing));
  return first;
}

/* How far a solid's surface is past the plane at that time, or less if it is far from it. */
static double depth_past(const vring_scene *scene, int body, const vring_plane *plane, double radius,
                         double time) {
  const vring_motion *motion = &scene->motions[body];
  const vring_table *facets = &scene->solids[body].facets;
  const vring_pose pose = vring_motion_pose(motion, time);
  const double center =
      dot3(pose.center, plane->normal) - dot3(plane->point, plane->normal) - plane->speed * time;
  if (center + radius < -16 * scene->spacing) return center + radius;
  double normal[3];
  double farthest = -INFINITY;
  vring_pose_turn_back(&pose, plane->normal, normal);
  for (int64_t n = 0; n < 3 * facets->count; n++)
    farthest = fmax(farthest, dot3(facets->values + 3 * n, normal));
  return center + farthest - dot3(motion->center, normal);
}

double vring_unsteady_time_to_plane(const vring_scene *scene, int body, const vring_plane *plane,
                                    double start, double end) {
  const vring_motion *motion = &scene->motions[body];
  const vring_bounds *own = &scene->solids[body].size.bounds;
  const double radius = fmax(distance3(own->low, motion->center), distance3(own->high, motion->center)) +
                        distance3(own->low, own->high);
  const double intervals =
      fmax(ceil((end - start) / straight_time(motion, &(vring_motion){0}, scene->spacing)), 1);
  const double doubt = VRING_SURFACE_TOLERANCE * scene->spacing;
  double before = depth_past(scene, body, plane, radius, start);
  for (int64_t n = 1; (double)n <= intervals && before <= -doubt; n++) {
    const double depth =
        depth_past(scene, body, plane, radius, start + (end - start) * (double)n / intervals);
    if (depth > -doubt)
      return start + (end - start) * ((double)n - fmax(depth, 0) / (depth - before)) / intervals;
    before = depth;
  }
  return before > -doubt ? start : INFINITY;
}

static bool pair_may_collide(const vring_domain *domain, const vring_motion *one, const vring_motion *other) {
  if (one != other)
    return !vring_motions_match(one, other) &&
           (one->place || other->place || distance3(one->velocity, other->velocity) > 0 ||
            turning_rate(one) + turning_rate(other) > 0);
  for (int d = 0; d < 3; d++)
    if (domain->axis[d].period > 0 && !one->is_round &&
        (one->is_unknown || norm3(one->spin) > fabs(one->spin[d]) ||
         norm3(one->limits.swing) > one->limits.swing[d]))
      return true;
  return false;
}

bool vring_may_collide(const vring_domain *domain, const vring_motion *motions, int count) {
  for (int a = 0; a < count; a++)
    for (int b = 0; b <= a; b++)
      if (pair_may_collide(domain, &motions[a], &motions[b])) return true;
  return false;
}

/* The points of one solid, which may enter another. */
typedef struct {
  const vring_scene *scene;
  int body, other;
  vring_table *markers; /* made on first use */
} approach;

/* Of its facets, from one time to the other, with space for any turn. */
static vring_bounds swept_bounds(const vring_scene *scene, int body, const double times[2]) {
  const vring_bounds *own = &scene->solids[body].size.bounds;
  vring_motion motion = scene->motions[body];
  motion.reach = VRING_NO_BOUNDS;
  for (int c = 0; c < 8; c++) {
    double arm[3];
    for (int d = 0; d < 3; d++) arm[d] = (c >> d & 1 ? own->high : own->low)[d] - motion.center[d];
    vring_motion_sweep(arm, &motion);
  }
  vring_bounds bounds = VRING_NO_BOUNDS;
  for (int end = 0; end < 2; end++) {
    const vring_pose pose = vring_motion_pose(&motion, times[end]);
    const vring_bounds then = vring_motion_bounds(&motion, &pose);
    vring_bounds_unite(&then, &bounds);
  }
  return bounds;
}

/* The points lie a little under the surface, so that solids may slide along each other. Their `arm` is their
 * place. */
static vring_status find_points(const vring_scene *scene, int body, vring_table *markers) {
  const vring_solid *solid = &scene->solids[body];
  const vring_marking marking = {
      .domain = scene->domain,
      .spacing = scene->spacing,
      .clip_box = solid->clip_box,
      .depth = fmin(0.05 * scene->spacing, vring_solid_thickness(&solid->size) / 2)};
  return vring_mark_surface(&marking, &solid->facets, markers);
}

/* The share of the interval at which a point first enters; infinite if none does. With equal times, 0 if a
 * point is inside. */
static vring_status first_entry(const approach *pair, const double times[2], double *first) {
  const vring_scene *scene = pair->scene;
  const vring_motion *own = &scene->motions[pair->body];
  const vring_motion *other = &scene->motions[pair->other];
  const vring_facet_tree *tree = &scene->solids[pair->other].tree;
  const vring_pose poses[2][2] = {{vring_motion_pose(own, times[0]), vring_motion_pose(other, times[0])},
                                  {vring_motion_pose(own, times[1]), vring_motion_pose(other, times[1])}};
  *first = INFINITY;
  vring_shifts images = {.domain = &scene->domain,
                         .moving = swept_bounds(scene, pair->other, times),
                         .fixed = swept_bounds(scene, pair->body, times)};
  while (vring_shifts_next(&images)) {
    if (pair->body == pair->other && norm3(images.shift) == 0) continue;
    if (pair->markers->width == 0) TRY(find_points(scene, pair->body, pair->markers));
    for (int64_t m = 0; m<pair->markers->count && * first> 0; m++) {
      double path[2][3]; /* as the other lies at time 0 */
      for (int end = 0; end < 2; end++) {
        double now[3];
        carry(own, &poses[end][0], vring_markers_in(pair->markers)[m].arm, now);
        add_scaled3(now, -1, images.shift);
        carry_back(other, &poses[end][1], now, path[end]);
      }
      subtract3(path[1], path[0], path[1]);
      if (times[1] > times[0])
        *first = fmin(*first, vring_facet_tree_first(tree, path[0], path[1], -1).share);
      else if (vring_facet_tree_holds(tree, path[0]))
        *first = 0;
    }
  }
  return VRING_OK;
}

/* The time after which two solids lie as they did: one turn of one of them, or a slide by one period.
 * Infinite if they never do. */
static double time_to_repeat(const vring_domain *domain, const vring_motion *one, const vring_motion *other) {
  if (one->place || other->place) return INFINITY;
  double velocity[3];
  subtract3(one->velocity, other->velocity, velocity);
  const double rates[2] = {turning_rate(one), turning_rate(other)};
  if (norm3(velocity) == 0)
    return rates[0] * rates[1] == 0 || rates[0] == rates[1] ? 2 * M_PI / fmax(rates[0], rates[1]) : INFINITY;
  for (int d = 0; d < 3 && rates[0] + rates[1] == 0; d++)
    if (domain->axis[d].period > 0 && fabs(velocity[d]) == norm3(velocity))
      return domain->axis[d].period / fabs(velocity[d]);
  return INFINITY;
}

/* A motion that is unknown ahead is followed just from `start` to `end`, which is one step. */
static vring_status follow(const approach *pair, double first, double start, double end,
                           vring_contact_ahead *contact) {
  const vring_scene *scene = pair->scene;
  const vring_motion *own = &scene->motions[pair->body];
  const vring_motion *other = &scene->motions[pair->other];
  const bool is_unknown = own->is_unknown || other->is_unknown;
  const int most_intervals = is_unknown ? 1 : own->place || other->place ? 1 << 20 : 4096;
  const double interval = is_unknown ? end - start
                                     : fmin(straight_time(own, other, scene->spacing),
                                            own->place || other->place ? end - start : INFINITY);
  const double last = first + time_to_repeat(&scene->domain, own, other);
  double share = INFINITY;
  if (!is_unknown) TRY(first_entry(pair, (double[]){first, first}, &share));
  if (share == 0) return VRING_OK;

  for (int n = 0; start + n * interval < fmin(last, contact->time); n++) {
    const double time = start + n * interval;
    if (n == most_intervals || time > end || interval == 0) {
      contact->until = fmin(contact->until, time);
      break;
    }
    TRY(first_entry(pair, (double[]){time, time + interval}, &share));
    if (time + interval * share < contact->time)
      *contact = (vring_contact_ahead){time + interval * share, pair->body, pair->other, contact->until};
  }
  return VRING_OK;
}

vring_status vring_find_contact(const vring_scene *scene, double first, double start, double end,
                                vring_contact_ahead *contact) {
  *contact = (vring_contact_ahead){.time = INFINITY, .until = INFINITY};
  for (int body = 0; body < scene->count; body++) {
    TABLE(markers);
    for (int other = 0; other < scene->count; other++)
      if (pair_may_collide(&scene->domain, &scene->motions[body], &scene->motions[other]))
        TRY(follow(&(approach){.scene = scene, .body = body, .other = other, .markers = &markers}, first,
                   start, end, contact));
  }
  return VRING_OK;
}
