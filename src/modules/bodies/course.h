/* When a body's motion takes it into a mirror, an outflow or another body. Both are collective. */
#ifndef VRING_MODULES_BODIES_COURSE_H
#define VRING_MODULES_BODIES_COURSE_H

#include "elements/flow/flow.h"

/* Finds the first plane that a body will reach. Rank 0 must have the bodies' scene. */
vring_status vring_bodies_plot_course(vring_flow *flow);

/* Whether a body runs into anything by `time`. That is bad input before the run, and a failure in it. It
 * involves other ranks only when it must look further ahead. */
vring_status vring_bodies_check_course(vring_flow *flow, double time);

#endif
