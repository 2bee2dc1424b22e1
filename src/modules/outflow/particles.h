/* Particles and blobs at an [[outflow]]. */
#ifndef VRING_MODULES_OUTFLOW_PARTICLES_H
#define VRING_MODULES_OUTFLOW_PARTICLES_H

#include "elements/flow/flow.h"

/* Collective, after a step. Ends the run instead, if that would leave no element above the level of pruning.
 */
vring_status vring_particles_fade(vring_flow *flow);
/* Collective. Whether any is past a plane. Vortex lines then end there, and are not solenoidal. */
vring_status vring_particles_reach_outflow(vring_flow *flow, bool *any);

#endif
