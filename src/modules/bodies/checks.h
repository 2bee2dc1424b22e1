/* What may be amiss with a [[body]] at the start: its size or its place. */
#ifndef VRING_MODULES_BODIES_CHECKS_H
#define VRING_MODULES_BODIES_CHECKS_H

#include "modules/bodies/state.h"

/* Collective. Of the vorticity that the input gives, as a root mean square; 0 if there is none. */
vring_status vring_vorticity_radius(vring_flow *flow, double *radius);

/* Not collective. Refuses a body that is too large, and warns of one that is out of scale. */
vring_status vring_body_check_size(vring_flow *flow, int body, double flow_radius, const vring_solid *solid);
/* Not collective. Refuses a body that moves through a mirror that cuts it, one that is past an outflow, and a
 * stream through a wall. */
vring_status vring_body_check_place(const vring_flow *flow, int body);

/* The same for a step of the caller's function. */
vring_status vring_body_check_driving(const vring_flow *flow, int body, const vring_offset *from,
                                      const vring_offset *to);

#endif
