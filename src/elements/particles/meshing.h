/* Whether particles run on a mesh, and where that lies. Both follow from their nodes, and so change only at a
 * rezoning. The functions that return a status are collective. */
#ifndef VRING_ELEMENTS_PARTICLES_MESHING_H
#define VRING_ELEMENTS_PARTICLES_MESHING_H

#include "elements/flow.h"

/* Before a new run has particles: turns the mesh on if the case suits it. */
void vring_meshing_start(vring_flow *flow);
/* Refuses rows that are not yet particles if their mesh would be too large. */
vring_status vring_meshing_admit(const vring_flow *flow);
/* Once the particles are made or restored. Refuses likewise. */
vring_status vring_meshing_connect(vring_flow *flow);
/* After a rezoning on the mesh. */
vring_status vring_meshing_follow(vring_flow *flow);

/* As placement.h describes. */
bool vring_particles_are_in_blocks(const vring_flow *flow);

#endif
