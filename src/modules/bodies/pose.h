/* Where the bodies are in a snapshot, so that a run which resumes it starts them there. */
#ifndef VRING_MODULES_BODIES_POSE_H
#define VRING_MODULES_BODIES_POSE_H

#include "modules/bodies/state.h"

/* Refuses a case that lacks the snapshot's bodies, or puts them elsewhere. Changes `center`, `angle` and
 * `axis` to make up for a new steady motion. */
vring_status vring_bodies_take_poses(const vring_settings *stored, vring_settings *settings);

/* A row of /body_poses/state, on the mesh's axes. */
typedef struct {
  vring_placement placement; /* the turn is from its shape or its file */
  vring_offset driven;
} vring_stored_pose;

/* Collective. */
vring_status vring_bodies_write_poses(vring_flow *flow, vring_h5 *snapshot);
vring_status vring_bodies_read_poses(vring_flow *flow, vring_h5 *snapshot);

/* False if the run resumes no snapshot, or the body is new. */
bool vring_bodies_stored_pose(const vring_flow *flow, int body, vring_stored_pose *pose);

#endif
