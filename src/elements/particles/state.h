/* What a flow of particles keeps besides its rows. */
#ifndef VRING_ELEMENTS_PARTICLES_STATE_H
#define VRING_ELEMENTS_PARTICLES_STATE_H

#include "elements/flow/flow.h"
#include "elements/grid/meshing.h"
#include "elements/grid/rezone.h"

typedef struct {
  struct {
    int64_t rezonings; /* so far */
    bool uses_mesh;    /* the mesh, or else sums by kernel */
  } checkpointed;
  bool cloud_is_field;   /* at the start */
  vring_pruned pruned;   /* so far */
  vring_field projector; /* finds the divergent part, unless the mesh does */
} vring_particle_state;

/* What a checkpoint holds of that. The first are also columns of the diagnostics, and attributes of a
 * snapshot. */
extern const vring_member vring_particle_members[];
enum { VRING_PRUNED_MEMBERS = WIDTH_OF(vring_pruned) };

static inline vring_particle_state *vring_particle_state_of(const vring_flow *flow) { return flow->state; }

/* Turns the mesh on or off, and notes that for a restart. */
static inline void vring_particles_use_mesh(vring_flow *flow, bool is_on) {
  vring_particle_state_of(flow)->checkpointed.uses_mesh = is_on;
  vring_meshing_switch(flow, is_on);
}

#endif
