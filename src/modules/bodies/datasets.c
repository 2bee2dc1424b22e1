#include "modules/bodies/datasets.h"

#include "elements/files/snapshot_parts.h"
#include "mesh/grid/plane.h"
#include "modules/bodies/state.h"

typedef struct {
  double velocity[3], position[3], body;
} surface_point;

/* One that travels along a period is shown in the first, as the particles are. */
static vring_pose shown_pose(const vring_flow *flow, const vring_motion *motion) {
  vring_pose pose = vring_motion_pose(motion, flow->time);
  for (int d = 0; d < 3; d++) {
    const double period = flow->solver.grid.shape.domain.axis[d].period;
    if (period > 0 && motion->velocity[d] != 0) pose.center[d] = wrap_into(pose.center[d], period);
  }
  return pose;
}

static void place_face(const vring_flow *flow, const vring_face *face, surface_point *points) {
  const vring_domain *domain = &flow->settings->field.domain;
  const vring_motion *motion = &vring_bodies_of(flow)->motions[(int)face->body];
  const vring_pose pose = shown_pose(flow, motion);
  for (int c = 0; c < flow->settings->dimension; c++) {
    double arm[3];
    double velocity[3];
    vring_pose_turn(&pose, face->facet.corner[c], arm);
    vring_motion_velocity(motion, arm, velocity);
    add_scaled3(arm, 1, pose.center);
    vring_lift_vector(domain, VRING_POLAR, arm, points[c].position);
    vring_lift_vector(domain, VRING_POLAR, velocity, points[c].velocity);
    points[c].body = face->body;
  }
}

vring_status vring_bodies_write(vring_flow *flow, vring_h5 *snapshot) {
  const vring_table *faces = &vring_bodies_of(flow)->faces;
  const int corners = flow->settings->dimension;
  const vring_table layout = {
      .count = corners * faces->count, .first = corners * faces->first, .total = corners * faces->total};
  TABLE(points);
  TABLE(cells);
  TRY(vring_table_create_like(&points, WIDTH_OF(surface_point), &layout));
  TRY(vring_table_create_like(&cells, corners, faces));
  for (int64_t f = 0; f < faces->count; f++)
    place_face(flow, (const vring_face *)vring_row(faces, f),
               (surface_point *)vring_row(&points, corners * f));
  for (int64_t i = 0; i < points.count; i++) cells.values[i] = (double)(points.first + i);

  TRY(vring_h5_write(
      snapshot, VRING_BODY_GROUP, &points,
      (vring_column){.name = "position", .first = PLACE_OF(surface_point, position), .components = corners}));
  TRY(vring_snapshot_write_velocity(snapshot, VRING_BODY_GROUP, &points, corners));
  TRY(vring_h5_write(
      snapshot, VRING_BODY_GROUP, &points,
      (vring_column){COLUMN_FIELDS("body", surface_point, body), .centering = VRING_AT_POINTS}));
  return vring_h5_write(snapshot, VRING_BODY_GROUP, &cells, vring_index_column("cells", corners));
}
