#include "geometry/thickness.h"

/* A solid that a mirror cuts goes on in its image. */
static double through_mirrors(const vring_domain *domain, const double point[3], const double normal[3]) {
  double nearest = INFINITY;
  for (int d = 0; d < 3; d++) {
    const int end = normal[d] > 0 ? VRING_LOW_END : VRING_HIGH_END;
    if (domain->axis[d].mirrored[end] && fabs(normal[d]) > 0.9)
      nearest = fmin(nearest, fabs((point[d] - domain->axis[d].mirror[end]) / normal[d]));
  }
  return nearest;
}

/* The distance along -normal to the next wetted wall. */
static double thickness_at(const vring_scene *scene, int body, const double point[3],
                           const double normal[3]) {
  const double reach = VRING_THICK_SOLID * scene->spacing;
  const double above = 0.1 * scene->spacing; /* since the centroid of a curved piece is off the surface */
  const vring_facet_tree *tree = &scene->solids[body].tree;
  double from[3] = {point[0] + 1e-7 * M_E * scene->spacing, point[1] + 1e-7 * M_PI * scene->spacing,
                    point[2]}; /* off any edge */
  double step[3] = {0};
  add_scaled3(from, above, normal);
  add_scaled3(step, -(reach + above), normal);
  const vring_hit hit = vring_facet_tree_first(tree, from, step, 1);
  const double distance = fmax(hit.share * (reach + above) - above, 0);
  const double to_mirror = through_mirrors(&scene->domain, point, normal);
  if (to_mirror < distance + VRING_SURFACE_TOLERANCE * scene->spacing) return fmin(2 * to_mirror, reach);
  if (!isfinite(distance)) return reach;

  double centroid[3];
  double far_normal[3];
  vring_facet_sample(&tree->facets[hit.facet], centroid, far_normal);
  add_scaled3(from, hit.share, step);
  return vring_scene_cover(scene, body, from, far_normal) < 0 ? distance : reach;
}

/* At the rim of a plate the solid is thinnest along the surface. Four directions find the plate's face. */
static void look_along_surface(const vring_scene *scene, int body, const double inner[3],
                               vring_marker *marker) {
  const vring_facet_tree *tree = &scene->solids[body].tree;
  const bool is_flat = scene->domain.axis[1].is_flat;
  const double own[3] = {marker->normal[0], marker->normal[1], marker->normal[2]};
  double tangents[2][3];
  cross3(own, fabs(own[1]) < 0.9 ? (double[]){0, 1, 0} : (double[]){1, 0, 0}, tangents[0]);
  normalise3(tangents[0]);
  cross3(own, tangents[0], tangents[1]);

  for (int n = 0; n < (is_flat ? 2 : 8); n++) {
    const double angle = n * (is_flat ? M_PI : M_PI / 4);
    double step[3] = {0};
    add_scaled3(step, cos(angle) * VRING_THICK_SOLID * scene->spacing, tangents[0]);
    add_scaled3(step, sin(angle) * VRING_THICK_SOLID * scene->spacing, tangents[1]);
    const vring_hit hit = vring_facet_tree_first(tree, inner, step, 1);
    if (!isfinite(hit.share)) continue;
    double point[3];
    double normal[3];
    vring_facet_sample(&tree->facets[hit.facet], point, normal);
    for (int d = 0; d < 3; d++) point[d] = inner[d] + hit.share * step[d];
    if (dot3(normal, own) > M_SQRT1_2 || vring_scene_cover(scene, body, point, normal) >= 0) continue;
    const double thickness = thickness_at(scene, body, point, normal);
    if (thickness > 0.5 * marker->thickness) continue;
    marker->thickness = thickness;
    vring_copy_row(marker->normal, normal, 3);
  }
}

void vring_retract_markers(const vring_scene *scene, const vring_marking *marking, double depth,
                           vring_table *markers) {
  for (int64_t m = 0; m < markers->count; m++) {
    vring_marker *marker = &vring_markers_in(markers)[m];
    double *normal = marker->normal;
    vring_copy_row(normal, marker->area, 3);
    double point[3] = {marking->center[0], marking->center[1], marking->center[2]};
    normalise3(normal);
    add_scaled3(marker->arm, marker->depth, normal);
    add_scaled3(point, 1, marker->arm);
    marker->thickness = thickness_at(scene, marking->body, point, normal);
    marker->depth = fmin(depth, marker->thickness / 2);
    add_scaled3(marker->arm, -marker->depth, normal);
    add_scaled3(point, -marker->depth, normal);
    look_along_surface(scene, marking->body, point, marker);
  }
}

double vring_thin_share(const vring_table *markers, double spacing) {
  double thin = 0;
  double all = 0;
  for (int64_t m = 0; m < markers->count; m++) {
    const vring_marker *marker = &vring_markers_in(markers)[m];
    thin += marker->thickness < 1.5 * spacing ? marker->volume : 0;
    all += marker->volume;
  }
  return thin / all;
}
