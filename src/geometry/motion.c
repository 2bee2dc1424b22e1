#include "geometry/motion.h"

#include "base/table.h"

/* Rodrigues' formula. */
vring_pose vring_pose_of(const double center[3], const double rotation[3]) {
  vring_pose pose;
  double axis[3] = {rotation[0], rotation[1], rotation[2]};
  const double angle = normalise3(axis);
  vring_copy_row(pose.center, center, 3);
  for (int column = 0; column < 3; column++) {
    const double unit[3] = {column == 0, column == 1, column == 2};
    double across[3];
    cross3(axis, unit, across);
    for (int d = 0; d < 3; d++) {
      const double along = axis[d] * axis[column];
      pose.turn[d][column] = along + cos(angle) * (unit[d] - along) + sin(angle) * across[d];
    }
  }
  return pose;
}

static vring_pose pose_at(const vring_motion *motion, const vring_placement *placement) {
  double rotation[3] = {0};
  if (!motion->is_round) vring_rotation_vector(placement->turn, rotation);
  return vring_pose_of(placement->center, rotation);
}

vring_pose vring_motion_pose(const vring_motion *motion, double time) {
  if (motion->place) {
    const vring_placement placement = motion->place(motion->context, time);
    return pose_at(motion, &placement);
  }
  double center[3] = {motion->center[0], motion->center[1], motion->center[2]};
  double rotation[3] = {0};
  add_scaled3(center, time, motion->velocity);
  add_scaled3(rotation, motion->is_round ? 0 : time, motion->spin);
  return vring_pose_of(center, rotation);
}

/* The derivatives are differences on five points. They are one-sided, since a motion need not exist before
 * its start. */
vring_kinematics vring_motion_state(const vring_motion *motion, double time) {
  static const double first[] = {4, -3, 4.0 / 3, -1.0 / 4};
  static const double second[] = {-26.0 / 3, 19.0 / 2, -14.0 / 3, 11.0 / 12};
  vring_kinematics state = {0};
  if (!motion->place) {
    state.pose = vring_motion_pose(motion, time);
    vring_copy_row(state.velocity, motion->velocity, 3);
    vring_copy_row(state.spin, motion->spin, 3);
    return state;
  }

  const double step = motion->short_time;
  const vring_placement now = motion->place(motion->context, time);
  state.pose = pose_at(motion, &now);
  for (int k = 0; k < LENGTH(first); k++) {
    const vring_placement later = motion->place(motion->context, time + (k + 1) * step);
    double shift[3];
    double turn[3];
    subtract3(later.center, now.center, shift);
    vring_rotation_vector(vring_rotation_between(now.turn, later.turn), turn);
    add_scaled3(state.velocity, first[k] / step, shift);
    add_scaled3(state.spin, first[k] / step, turn);
    add_scaled3(state.acceleration, second[k] / square(step), shift);
    add_scaled3(state.angular_acceleration, second[k] / square(step), turn);
  }
  return state;
}

bool vring_motions_match(const vring_motion *one, const vring_motion *other) {
  if (one->place || other->place) return one->twin == other->twin;
  double apart[3];
  double swirl[3];
  subtract3(other->center, one->center, apart);
  cross3(one->spin, apart, swirl);
  return distance3(one->velocity, other->velocity) == 0 && distance3(one->spin, other->spin) == 0 &&
         norm3(swirl) <= 1e-9 * norm3(one->spin) * norm3(apart);
}

void vring_motion_sweep(const double *arm, vring_motion *motion) {
  double axis[3] = {motion->spin[0], motion->spin[1], motion->spin[2]};
  motion->radius = fmax(motion->radius, norm3(arm));
  if (motion->is_round || motion->place || normalise3(axis) == 0) {
    vring_bounds_include(arm, &motion->reach);
    return;
  }
  const double along = dot3(arm, axis);
  const double radius2 = fmax(dot3(arm, arm) - square(along), 0);
  for (int side = -1; side <= 1; side += 2) {
    double extreme[3];
    for (int d = 0; d < 3; d++)
      extreme[d] = along * axis[d] + side * sqrt(radius2 * fmax(1 - square(axis[d]), 0));
    vring_bounds_include(extreme, &motion->reach);
  }
}

/* Rounds outward to thirds of the radius, so that the mesh round a turning solid seldom changes its shape. */
static vring_bounds turned_reach(const vring_motion *motion, const vring_pose *pose) {
  const double unit = motion->radius / 3;
  vring_bounds reach = VRING_NO_BOUNDS;
  for (int c = 0; c < 8; c++) {
    double corner[3];
    double turned[3];
    for (int d = 0; d < 3; d++) corner[d] = (c >> d & 1 ? motion->reach.high : motion->reach.low)[d];
    vring_pose_turn(pose, corner, turned);
    vring_bounds_include(turned, &reach);
  }
  for (int d = 0; d < 3; d++) {
    if (pose->turn[d][d] > 1 - 1e-14) continue; /* it has not turned, or only about this axis */
    reach.low[d] = fmax(floor(reach.low[d] / unit) * unit, -motion->radius);
    reach.high[d] = fmin(ceil(reach.high[d] / unit) * unit, motion->radius);
  }
  return reach;
}

vring_bounds vring_motion_bounds(const vring_motion *motion, const vring_pose *pose) {
  vring_bounds bounds = motion->place ? turned_reach(motion, pose) : motion->reach;
  add_scaled3(bounds.low, 1, pose->center);
  add_scaled3(bounds.high, 1, pose->center);
  return bounds;
}
