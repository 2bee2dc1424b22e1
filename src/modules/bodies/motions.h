/* How the keys and the caller's function move a body:
 *
 *   centre = center + velocity t + heave + path + function,   turn = function . path . spin . pitch . angle
 *
 * The turns act from the right. Those that return a status are collective. */
#ifndef VRING_MODULES_BODIES_MOTIONS_H
#define VRING_MODULES_BODIES_MOTIONS_H

#include "modules/bodies/state.h"

/* For a new run: reads the paths, and fixes where each body has its reference. */
vring_status vring_motions_create(vring_flow *flow);
/* For a restart; the second for a checkpoint with no records. */
vring_status vring_motions_connect(vring_flow *flow);
vring_status vring_motions_create_steady(vring_flow *flow);
/* Sets a body's vring_motion from its keys, its drive and its record. Its reach is then empty. */
void vring_motion_describe(const vring_flow *flow, int body);

/* Asks the caller's function, on the mesh's axes. Returns its code, or -1 for a value that is not finite. */
int vring_drive_call(const vring_drive *drive, double time, vring_offset *offset);
/* Not collective. Fails if a function has since the last call. */
vring_status vring_motions_status(const vring_flow *flow);

/* Brings the records to the present time. `step` is the time since they were last, or 0. Not collective. */
void vring_motions_record(const vring_flow *flow, double step);

/* Refuses a path that does not last until then. */
vring_status vring_motions_admit_end(const vring_flow *flow, double time);
/* The longest step for the unsteady motions. */
double vring_motions_longest_step(const vring_flow *flow, bool is_automatic);

#endif
