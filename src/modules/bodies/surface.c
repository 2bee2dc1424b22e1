#include "modules/bodies/surface.h"

#include "geometry/outline.h"
#include "geometry/repair.h"
#include "input/blame.h"
#include "input/data/readers.h"
#include "input/data/surfaces.h"
#include "mesh/grid/plane.h"
#include "modules/bodies/state.h"

static vring_status read_file(vring_flow *flow, const vring_body *body, vring_solid *solid) {
  if (flow->settings->dimension == 3) return vring_read_surface(body->file, &solid->facets);
  TABLE(points);
  const vring_data_request request = {.path = body->file, .purpose = VRING_READ_OUTLINE, .dimension = 2};
  TRY(vring_refuse_surface(body->file));
  TRY(vring_read_rows(&request, &flow->notices, VRING_MOST_OUTLINE_POINTS, &points));
  TRY(vring_solid_of_outline(body->file, flow->settings->spacing / body->scale, &flow->notices, &points,
                             solid));
  solid->chord *= body->scale;
  return VRING_OK;
}

static vring_status make_shape(const vring_settings *settings, const vring_body *body, vring_table *facets) {
  const double error = fmin(0.005 * settings->spacing, 0.001 * body->radius);
  if (settings->dimension == 3)
    return body->shape == VRING_SPHERE ? vring_facets_of_sphere(body->radius, error, facets)
                                       : vring_facets_of_box(body->size, facets);
  return body->shape == VRING_SPHERE ? vring_facets_of_circle(body->radius, error, facets)
                                     : vring_facets_of_rectangle(body->size, facets);
}

static void place(const vring_flow *flow, int index, vring_table *facets) {
  const vring_domain *domain = &flow->settings->field.domain;
  const vring_body *body = &vring_body_tables(flow->settings).items[index];
  double rotation[3];
  vring_rotation_vector(vring_body_record_of(flow, index)->reference.turn, rotation);
  if (vring_bodies_of(flow)->motions[index].is_round) rotation[0] = rotation[1] = rotation[2] = 0;
  const vring_pose pose = vring_pose_of(vring_bodies_of(flow)->motions[index].center, rotation);
  for (int64_t n = 0; n < 3 * facets->count; n++) {
    double *corner = facets->values + 3 * n;
    double scaled[3];
    for (int d = 0; d < 3; d++)
      scaled[d] = corner[d] * (domain->axis[vring_lifted_axis(domain, d)].is_flat ? 1 : body->scale);
    vring_pose_turn(&pose, scaled, corner);
    add_scaled3(corner, 1, pose.center);
  }
}

static vring_status make_solid(vring_flow *flow, int index, vring_scene *scene) {
  const vring_body *body = &vring_body_tables(flow->settings).items[index];
  vring_solid *solid = &scene->solids[index];
  TRY(body->file ? read_file(flow, body, solid) : make_shape(flow->settings, body, &solid->facets));
  place(flow, index, &solid->facets);
  if (body->file && flow->settings->dimension == 3)
    TRY(vring_solid_repair(body->file, scene, &flow->notices, solid));
  return vring_scene_enter(scene, index);
}

vring_status vring_body_surface(vring_flow *flow, int index, vring_scene *scene) {
  return vring_settings_blame_file(flow->settings, vring_key_of("body", index, "file").text,
                                   make_solid(flow, index, scene));
}
