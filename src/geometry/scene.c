#include "geometry/scene.h"

vring_status vring_scene_create(const vring_domain *domain, double spacing, int count,
                                const vring_motion *motions, vring_scene *scene) {
  *scene = (vring_scene){.domain = *domain, .spacing = spacing, .motions = motions};
  scene->solids = NEW(&scene->memory, vring_solid, count);
  TRY(vring_scratch_status(&scene->memory));
  scene->count = count;
  for (int b = 0; b < count; b++) scene->solids[b].facets.width = WIDTH_OF(vring_facet);
  return VRING_OK;
}

vring_status vring_scene_enter(vring_scene *scene, int body) {
  vring_solid *solid = &scene->solids[body];
  TRY(vring_table_status(&solid->facets));
  TRY(vring_facet_tree_create(&solid->facets, &solid->tree));
  solid->size = vring_facets_measure(&solid->facets);
  solid->clip_box = vring_clip_box_of_solid(&scene->domain, scene->spacing, &solid->facets, &solid->tree);
  return VRING_OK;
}

void vring_scene_free(vring_scene *scene) {
  for (int b = 0; b < scene->count; b++) {
    vring_table_free(&scene->solids[b].facets);
    vring_facet_tree_free(&scene->solids[b].tree);
  }
  vring_scratch_free(&scene->memory);
  scene->count = 0;
}

vring_bounds vring_solid_bounds(const vring_solid *solid) {
  vring_bounds bounds;
  for (int d = 0; d < 3; d++) {
    bounds.low[d] = fmax(solid->size.bounds.low[d], solid->clip_box.low[d]);
    bounds.high[d] = fmax(fmin(solid->size.bounds.high[d], solid->clip_box.high[d]), bounds.low[d]);
  }
  return bounds;
}

bool vring_shifts_next(vring_shifts *images) {
  int64_t rest = images->next++;
  for (int d = 0; d < 3; d++) {
    const double period = images->domain->axis[d].period;
    const double least = images->fixed.low[d] - images->moving.high[d];
    const double most = images->fixed.high[d] - images->moving.low[d];
    const double first = period > 0 ? ceil(least / period) : 0;
    const int64_t count = period > 0 ? (int64_t)(floor(most / period) - first) + 1 : least <= 0 && most >= 0;
    if (count <= 0) return false;
    images->shift[d] = (first + (double)(rest % count)) * period;
    rest /= count;
  }
  return rest == 0;
}

static vring_bounds bounds_of_ray(const double from[3], const double step[3]) {
  vring_bounds bounds = VRING_NO_BOUNDS;
  vring_bounds_include(from, &bounds);
  vring_bounds_include((double[]){from[0] + step[0], from[1] + step[1], from[2] + step[2]}, &bounds);
  return bounds;
}

/* For the first of the shift's components that is not 0. */
static double sign_of(const double shift[3]) {
  return shift[0] != 0 ? shift[0] : shift[1] != 0 ? shift[1] : shift[2];
}

/* An endless solid's own images only continue it. */
static bool continues(const vring_scene *scene, const vring_solid *solid, const double shift[3]) {
  for (int d = 0; d < 3; d++)
    if (shift[d] != 0 && vring_clip_box_is_endless(&scene->domain, &solid->clip_box, d)) return true;
  return false;
}

int vring_scene_cover(const vring_scene *scene, int body, const double point[3], const double normal[3]) {
  double inner[3] = {point[0] + 1e-7 * M_E * scene->spacing, point[1] + 1e-7 * M_PI * scene->spacing,
                     point[2]}; /* off any edge */
  double step[3] = {0};
  add_scaled3(step, 4 * VRING_SURFACE_TOLERANCE * scene->spacing, normal);
  add_scaled3(inner, -0.5, step);
  for (int other = 0; other < scene->count; other++) {
    const vring_solid *solid = &scene->solids[other];
    if (!vring_motions_match(&scene->motions[body], &scene->motions[other])) continue;
    vring_shifts images = {
        .domain = &scene->domain, .moving = vring_solid_bounds(solid), .fixed = bounds_of_ray(inner, step)};
    while (vring_shifts_next(&images)) {
      const double order = other != body ? other - body : sign_of(images.shift);
      if (other == body && (order == 0 ? !solid->has_parts : continues(scene, solid, images.shift))) continue;
      double there[3];
      subtract3(inner, images.shift, there);
      if (order < 0 && vring_facet_tree_holds(&solid->tree, there)) return other;
      add_scaled3(there, 1, step);
      if (vring_facet_tree_holds(&solid->tree, there)) return other;
    }
  }
  return -1;
}

vring_ray_hit vring_scene_cast_ray(const vring_scene *scene, const double from[3], const double direction[3],
                                   double reach) {
  vring_ray_hit nearest = {.distance = INFINITY};
  double step[3] = {0};
  add_scaled3(step, reach, direction);
  for (int body = 0; body < scene->count; body++) {
    const vring_solid *solid = &scene->solids[body];
    vring_shifts images = {
        .domain = &scene->domain, .moving = vring_solid_bounds(solid), .fixed = bounds_of_ray(from, step)};
    while (vring_shifts_next(&images)) {
      double there[3];
      subtract3(from, images.shift, there);
      const vring_hit hit = vring_facet_tree_first(&solid->tree, there, step, -1);
      if (!(hit.share * reach < nearest.distance)) continue;
      nearest =
          (vring_ray_hit){.distance = hit.share * reach, .body = body, .is_image = norm3(images.shift) > 0};
      vring_facet_sample(&solid->tree.facets[hit.facet], there, nearest.normal);
    }
  }
  return nearest;
}
