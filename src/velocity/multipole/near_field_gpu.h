/* P2P on a GPU, which gets all near pairs in one launch. */
#ifndef VRING_VELOCITY_MULTIPOLE_NEAR_FIELD_GPU_H
#define VRING_VELOCITY_MULTIPOLE_NEAR_FIELD_GPU_H

#include "velocity/multipole/near_field.h"

/* Waits for the halo's points, which must have been sent, and starts the sum at the tree's targets.
 * vring_finish_on_gpu ends it. */
vring_status vring_near_field_start_on_gpu(const vring_near_field *near, vring_halo *halo);

#endif
