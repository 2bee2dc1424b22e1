/* The motion of a rigid solid, on the mesh's axes. Its facets and markers are kept as they lay at one time,
 * which is called its reference. For a steady motion that is time 0. */
#ifndef VRING_GEOMETRY_MOTION_H
#define VRING_GEOMETRY_MOTION_H

#include "base/bounds.h"
#include "geometry/rotation.h"

typedef struct {
  double center[3];
  vring_rotation turn; /* since its reference */
} vring_placement;

/* Upper bounds on what a motion adds to its steady velocity and spin. */
typedef struct {
  double speed, turning_rate, angular_frequency;
  double travel[3], swing[3]; /* the range of each component of the displacement, and of the turn */
} vring_motion_limits;

typedef struct {
  double center[3];            /* at its reference */
  double velocity[3], spin[3]; /* the steady part */
  bool is_round;               /* turning leaves its surface in place, so its markers need not turn */
  vring_bounds
      reach;     /* of its markers from the centre: at any time if it is steady, or else at its reference */
  double radius; /* the longest of those arms */

  /* NULL for a steady motion. Any other is given whole by this function. */
  vring_placement (*place)(const void *context, double time);
  const void *context;
  int twin;        /* 1 more than the first body that has the same unsteady motion */
  bool is_unknown; /* ahead of the present step, so it has no limits */
  vring_motion_limits limits;
  double short_time; /* over which it is smooth, for differences */
} vring_motion;

typedef struct {
  double center[3];
  double turn[3][3]; /* since its reference */
} vring_pose;

/* A solid's state at one time. */
typedef struct {
  vring_pose pose;
  double velocity[3], spin[3];
  double acceleration[3], angular_acceleration[3];
} vring_kinematics;

/* A turn about the vector, by its length in radians. */
vring_pose vring_pose_of(const double center[3], const double rotation[3]);
vring_pose vring_motion_pose(const vring_motion *motion, double time);
vring_kinematics vring_motion_state(const vring_motion *motion, double time);

/* `turned` may not be the vector. */
static inline void vring_pose_turn(const vring_pose *pose, const double *vector, double *turned) {
  for (int d = 0; d < 3; d++) turned[d] = dot3(pose->turn[d], vector);
}

static inline void vring_pose_turn_back(const vring_pose *pose, const double *vector, double *turned) {
  for (int d = 0; d < 3; d++)
    turned[d] = pose->turn[0][d] * vector[0] + pose->turn[1][d] * vector[1] + pose->turn[2][d] * vector[2];
}

/* Of the point at the end of an arm, which has been turned. */
static inline void vring_point_velocity(const vring_kinematics *state, const double *arm, double *velocity) {
  cross3(state->spin, arm, velocity);
  add_scaled3(velocity, 1, state->velocity);
}

/* Whether two solids move as one. */
bool vring_motions_match(const vring_motion *one, const vring_motion *other);

/* Widens the reach and the radius to an arm. For a steady motion the reach holds the circle on which it
 * turns. */
void vring_motion_sweep(const double *arm, vring_motion *motion);
/* Of its markers, in that pose. */
vring_bounds vring_motion_bounds(const vring_motion *motion, const vring_pose *pose);

#endif
