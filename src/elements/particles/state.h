/* What a flow of particles keeps besides its rows. */
#ifndef VRING_ELEMENTS_PARTICLES_STATE_H
#define VRING_ELEMENTS_PARTICLES_STATE_H

#include "elements/flow.h"
#include "elements/particles/rezone.h"

typedef struct {
  struct {
    double peak_strength; /* of step 0 */
    double rezonings;
    double cell_order; /* of vortex-in-cell; 0 for sums by kernel */
  } lasting;
  bool cloud_is_field;   /* at the start */
  vring_pruned pruned;   /* so far */
  vring_field projector; /* finds the divergent part, unless the mesh does */
} vring_particle_state;

static inline vring_particle_state *vring_particle_state_of(const vring_flow *flow) { return flow->state; }

#endif
