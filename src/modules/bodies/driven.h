/* Bodies that the caller's own function moves. */
#ifndef VRING_MODULES_BODIES_DRIVEN_H
#define VRING_MODULES_BODIES_DRIVEN_H

#include "modules/bodies/state.h"

/* Collective. As vring_run_set_body_motion. After VRING_BAD_INPUT nothing has changed. */
vring_status vring_body_drive(vring_flow *flow, int body, vring_body_motion *function, void *context);

#endif
