/* What may be amiss with a [[body]] at the start: its size, its place, or the grid that it is on. */
#ifndef VRING_ELEMENTS_TERMS_BODY_CHECKS_H
#define VRING_ELEMENTS_TERMS_BODY_CHECKS_H

#include "elements/flow.h"

/* Collective. Of the vorticity that the input gives, as a root mean square; 0 if there is none. */
vring_status vring_vorticity_radius(vring_flow *flow, double *radius);

/* Not collective. Warns of a surface that is thin or out of scale, and refuses one that is too large. */
vring_status vring_body_check_surface(vring_flow *flow, double flow_radius, const vring_marking *marking,
                                      const vring_solid_size *size);
/* Not collective. Refuses a body that would move through a mirror, or that is past an outflow. */
vring_status vring_body_check_place(const vring_flow *flow, int body);

/* Collective. Before the walls have their vorticity. */
vring_status vring_bodies_warn_of_thin_layers(vring_flow *flow);

#endif
