#include "modules/bodies/datasets.h"

#include "elements/files/snapshot_parts.h"
#include "mesh/grid/plane.h"
#include "modules/bodies/pose.h"
#include "modules/bodies/wall_stress.h"

/* One that travels along a period is shown in the first, as the particles are. */
static vring_pose shown_pose(const vring_flow *flow, int body, vring_pose pose) {
  const vring_motion *motion = &vring_bodies_of(flow)->motions[body];
  for (int d = 0; d < 3; d++) {
    const double period = flow->solver.grid.shape.domain.axis[d].period;
    if (period > 0 && (motion->velocity[d] != 0 || fabs(pose.center[d] - motion->center[d]) > period / 2))
      pose.center[d] = wrap_into(pose.center[d], period);
  }
  return pose;
}

static void place_face(const vring_flow *flow, const vring_kinematics *states, const vring_face *face,
                       vring_surface_point *points) {
  const vring_domain *domain = &flow->settings->field.domain;
  const vring_kinematics *state = &states[(int)face->body];
  const vring_pose pose = shown_pose(flow, (int)face->body, state->pose);
  double area[3];
  double normal[3];
  vring_triangle_area(face->facet.corner[0], face->facet.corner[1], face->facet.corner[2], area);
  if (flow->settings->dimension == 2) area[1] = 0; /* or round-off would leave the plane */
  normalise3(area);
  vring_pose_turn(&pose, area, normal);
  for (int c = 0; c < flow->settings->dimension; c++) {
    vring_lift_vector(domain, VRING_POLAR, normal, points[c].normal);
    vring_lift_vector(domain, VRING_AXIAL, state->spin, points[c].spin);
    double arm[3];
    double velocity[3];
    vring_pose_turn(&pose, face->facet.corner[c], arm);
    vring_point_velocity(state, arm, velocity);
    add_scaled3(arm, 1, pose.center);
    vring_lift_vector(domain, VRING_POLAR, arm, points[c].position);
    vring_lift_vector(domain, VRING_POLAR, velocity, points[c].velocity);
    points[c].body = face->body;
  }
}

static vring_status write_stress(vring_flow *flow, vring_table *points, vring_h5 *snapshot) {
  const int dimension = flow->settings->dimension;
  TRY(vring_wall_stress(flow, points));
  TRY(vring_h5_write(snapshot, VRING_BODY_GROUP, points,
                     (vring_column){COLUMN_FIELDS("pressure", vring_surface_point, pressure),
                                    .centering = VRING_AT_POINTS}));
  TRY(vring_snapshot_write_vector(snapshot, VRING_BODY_GROUP, points,
                                  (vring_column){"normal", PLACE_OF(vring_surface_point, normal), dimension,
                                                 .centering = VRING_AT_POINTS}));
  return vring_snapshot_write_vector(
      snapshot, VRING_BODY_GROUP, points,
      (vring_column){"shear", PLACE_OF(vring_surface_point, shear), dimension, .centering = VRING_AT_POINTS});
}

vring_status vring_bodies_write(vring_flow *flow, vring_h5 *snapshot) {
  const bool has_stress = flow->settings->output.pressure;
  TABLE(fine);
  if (has_stress) TRY(vring_faces_refine(flow, &vring_bodies_of(flow)->faces, &fine));
  if (has_stress) TRY(vring_table_commit(flow->comm, &fine));
  const vring_table *faces = has_stress ? &fine : &vring_bodies_of(flow)->faces;
  const int corners = flow->settings->dimension;
  const vring_table layout = {
      .count = corners * faces->count, .first = corners * faces->first, .total = corners * faces->total};
  vring_kinematics states[VRING_MOST_BODIES];
  vring_bodies_now(flow, states);
  TRY(vring_bodies_write_poses(flow, snapshot));
  TABLE(points);
  TABLE(cells);
  TRY(vring_table_create_like(&points, WIDTH_OF(vring_surface_point), &layout));
  TRY(vring_table_create_like(&cells, corners, faces));
  for (int64_t f = 0; f < faces->count; f++)
    place_face(flow, states, (const vring_face *)vring_row(faces, f),
               (vring_surface_point *)vring_row(&points, corners * f));
  for (int64_t i = 0; i < points.count; i++) cells.values[i] = (double)(points.first + i);

  TRY(vring_h5_write(
      snapshot, VRING_BODY_GROUP, &points,
      (vring_column){
          .name = "position", .first = PLACE_OF(vring_surface_point, position), .components = corners}));
  TRY(vring_snapshot_write_velocity(snapshot, VRING_BODY_GROUP, &points, corners));
  TRY(vring_h5_write(
      snapshot, VRING_BODY_GROUP, &points,
      (vring_column){COLUMN_FIELDS("body", vring_surface_point, body), .centering = VRING_AT_POINTS}));
  if (has_stress) TRY(write_stress(flow, &points, snapshot));
  return vring_h5_write(snapshot, VRING_BODY_GROUP, &cells, vring_index_column("cells", corners));
}
