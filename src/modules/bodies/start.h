/* Making the bodies, and starting the flow round them. Collective, unless marked otherwise.
 */
#ifndef VRING_MODULES_BODIES_START_H
#define VRING_MODULES_BODIES_START_H

#include "elements/flow/flow.h"

/* For a new run, once it has its elements. Rank 0 reads each surface and deals out its markers. */
vring_status vring_bodies_create(vring_flow *flow);
/* For a restart, once it has their tables. */
vring_status vring_bodies_connect(vring_flow *flow);
/* Computes everything that derives from the markers and the faces, so that a restart gets the same values. */
vring_status vring_bodies_survey(vring_flow *flow);
/* The impulsive start adds the vorticity that stops the slip at the walls, in this many rounds. If a body
 * spins, one more round sets the fluid inside it turning, and as many rounds follow. Doing that first
 * would thicken its wall. */
enum { VRING_ROUNDS_AT_START = 4 };
vring_status vring_bodies_start_at_once(vring_flow *flow);
/* Checks the grid and starts them, unless step 0 is to show a snapshot as it was. */
vring_status vring_bodies_begin(vring_flow *flow);

/* Not collective. Refuses bodies with nothing to move the fluid past them. */
vring_status vring_bodies_refuse_rest(const vring_flow *flow);

#endif
