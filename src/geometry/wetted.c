#include "geometry/wetted.h"

/* Walls face each other if their normals are within 26 degrees of opposite. */
static const double facing_cosine = 0.9;

enum { IMAGE = -VRING_TO_IMAGE - 1, FIRST_MIRROR, FIRST_BODY = FIRST_MIRROR + 6 };

typedef struct {
  const vring_scene *scene;
  int body;
  bool *touches;
  double area, untried;        /* the second is since the latest point that was looked from */
  double narrow, narrow_width; /* the area at gaps within the body, and their width weighted by it */
  double slot, slot_width;     /* the same at any gap that would be a narrow slot */
  double sliding;
  int slides_on;
  double *gaps; /* the least to its image, to each mirror and to each body */
  int overlaps;
} survey;

static void note_gap(const survey *found, int to, double gap) {
  found->gaps[to] = fmin(found->gaps[to], gap);
}

/* Returns the gap to its image in one that it faces. */
static double look_at_mirrors(const survey *found, const double point[3], const double normal[3]) {
  for (int m = 0; m < 6; m++) {
    const vring_axis *axis = &found->scene->domain.axis[m / 2];
    const double inward = m % 2 == VRING_LOW_END ? 1 : -1;
    if (!axis->mirrored[m % 2] || -inward * normal[m / 2] < facing_cosine) continue;
    const double gap = 2 * inward * (point[m / 2] - axis->mirror[m % 2]);
    note_gap(found, FIRST_MIRROR + m, gap);
    return gap;
  }
  return INFINITY;
}

/* Whether two walls that touch slide on each other. A wheel that rolls does not. */
static bool slides(const vring_scene *scene, int one, int other, const double point[3]) {
  if (vring_motions_match(&scene->motions[one], &scene->motions[other])) return false;
  if (scene->motions[one].place || scene->motions[other].place) return true;
  double velocity[2][3];
  double fastest = distance3(scene->motions[one].velocity, scene->motions[other].velocity);
  for (int b = 0; b < 2; b++) {
    const vring_kinematics state = vring_motion_state(&scene->motions[b ? other : one], 0);
    double arm[3];
    subtract3(point, state.pose.center, arm);
    vring_point_velocity(&state, arm, velocity[b]);
    fastest = fmax(fastest, distance3(velocity[b], state.velocity));
  }
  return distance3(velocity[0], velocity[1]) > 0.5 * fastest;
}

static void look_outward(survey *found, const double point[3], const double normal[3], double area) {
  const double h = found->scene->spacing;
  const double below = 0.01 * h; /* so that it sees a wall that touches */
  double from[3] = {point[0], point[1], point[2]};
  add_scaled3(from, -below, normal);
  const vring_ray_hit seen = vring_scene_cast_ray(found->scene, from, normal, VRING_NARROW_SLOT * h);
  const double gap = isfinite(seen.distance) && dot3(seen.normal, normal) < -facing_cosine
                         ? seen.distance - below
                         : INFINITY;
  const double least = fmin(gap, look_at_mirrors(found, point, normal));
  if (least > VRING_CLOSED_GAP * h && least < (VRING_NARROW_SLOT - 0.01) * h) {
    found->slot += area;
    found->slot_width += area * least;
  }
  if (gap > VRING_NARROW_GAP * h) return;

  if (seen.body != found->body || seen.is_image) {
    note_gap(found, seen.body != found->body ? FIRST_BODY + seen.body : IMAGE, gap);
  } else if (gap > VRING_CLOSED_GAP * h) {
    found->narrow += area;
    found->narrow_width += area * gap;
  }
  if (seen.body != found->body && gap < VRING_CLOSED_GAP * h &&
      slides(found->scene, found->body, seen.body, point)) {
    found->sliding += area;
    found->slides_on = seen.body + 1;
  }
}

/* Solids with the same motion have already hidden the point, so one that holds it now moves differently. */
static void look_for_overlap(survey *found, const double point[3], const double normal[3]) {
  const vring_scene *scene = found->scene;
  double inner[3] = {point[0], point[1], point[2]};
  add_scaled3(inner, -0.05 * scene->spacing, normal);
  for (int other = 0; other < scene->count; other++) {
    if (vring_motions_match(&scene->motions[found->body], &scene->motions[other])) continue;
    vring_shifts images = {.domain = &scene->domain,
                           .moving = vring_solid_bounds(&scene->solids[other]),
                           .fixed = VRING_NO_BOUNDS};
    vring_bounds_include(inner, &images.fixed);
    while (vring_shifts_next(&images)) {
      double there[3];
      subtract3(inner, images.shift, there);
      if (!vring_facet_tree_holds(&scene->solids[other].tree, there)) continue;
      found->overlaps = other + 1;
      note_gap(found, FIRST_BODY + other, 0);
    }
  }
}

static bool is_wetted(void *context, const double point[3], const double normal[3], double area) {
  survey *found = context;
  const vring_scene *scene = found->scene;
  const int cover = vring_scene_cover(scene, found->body, point, normal);
  if (cover >= 0) {
    found->touches[cover] = true;
    note_gap(found, cover == found->body ? IMAGE : FIRST_BODY + cover,
             cover == found->body && scene->solids[cover].has_parts ? INFINITY : 0);
    return false;
  }
  found->area += area;
  found->untried += area;
  if (found->untried < 0.2 * pow(scene->spacing, scene->domain.axis[1].is_flat ? 1 : 2)) return true;
  look_outward(found, point, normal, found->untried);
  look_for_overlap(found, point, normal);
  found->untried = 0;
  return true;
}

/* Walls that touch form a wedge, which no spacing resolves and which needs no resolving. Gaps within one
 * body matter only if they line a fair part of it. */
static void choose_gap(const survey *found, vring_fine_features *features) {
  const double fair_part = 0.1;
  const vring_scene *scene = found->scene;
  const vring_solid *solid = &scene->solids[found->body];
  double least = found->narrow > fair_part * found->area ? found->narrow_width / found->narrow : INFINITY;
  features->gap_to = found->body;
  for (int to = 0; to < FIRST_BODY + scene->count; to++) {
    const int m = to - FIRST_MIRROR;
    const bool is_mirror = to != IMAGE && to < FIRST_BODY;
    const bool is_cut =
        is_mirror && (m % 2 == VRING_LOW_END ? solid->size.bounds.low[m / 2] < solid->clip_box.low[m / 2]
                                             : solid->size.bounds.high[m / 2] > solid->clip_box.high[m / 2]);
    if (is_cut || found->gaps[to] < VRING_CLOSED_GAP * scene->spacing || found->gaps[to] >= least) continue;
    least = found->gaps[to];
    features->gap_to = is_mirror ? VRING_TO_MIRROR : to == IMAGE ? VRING_TO_IMAGE : to - FIRST_BODY;
  }
  features->gap = least < (VRING_NARROW_GAP - 0.01) * scene->spacing ? least : 0;
}

vring_status vring_mark_wetted(const vring_scene *scene, const vring_marking *marking, vring_table *markers,
                               vring_fine_features *features, bool *touches) {
  SCRATCH(scratch);
  survey found = {
      .scene = scene, .body = marking->body, .gaps = NEW(&scratch, double, FIRST_BODY + scene->count)};
  TRY(vring_scratch_status(&scratch));
  found.touches = touches;
  for (int to = 0; to < FIRST_BODY + scene->count; to++) found.gaps[to] = INFINITY;
  vring_marking watched = *marking;
  watched.is_wetted = is_wetted;
  watched.context = &found;
  TRY(vring_mark_surface(&watched, &scene->solids[marking->body].facets, markers));
  if (found.area == 0) return VRING_OK;

  features->overlaps = found.overlaps;
  features->slides_on = found.sliding > 0.02 * found.area ? found.slides_on : 0;
  features->slot = found.slot > 0.3 * found.area ? found.slot_width / found.slot : 0;
  choose_gap(&found, features);
  return VRING_OK;
}
