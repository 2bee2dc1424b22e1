/* What a flow of blobs keeps besides its rows. */
#ifndef VRING_ELEMENTS_BLOBS_STATE_H
#define VRING_ELEMENTS_BLOBS_STATE_H

#include "elements/flow/flow.h"

typedef struct {
  struct {
    double baseline_error; /* the vorticity error just after the latest rezoning; see rezone.trigger */
    int64_t rezonings;     /* so far */
    bool uses_mesh;        /* the mesh, or else sums by kernel */
  } checkpointed;
  vring_field fine_field; /* of the fine grid, whose delta is smaller by sqrt 2 */
} vring_blob_state;

static inline vring_blob_state *vring_blob_state_of(const vring_flow *flow) { return flow->state; }

#endif
