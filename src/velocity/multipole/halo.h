/* What a rank needs of its partners' boxes: first their shape, then the points of the near ones and the
 * moments of the far ones, each only to the degree and the digits that are used. */
#ifndef VRING_VELOCITY_MULTIPOLE_HALO_H
#define VRING_VELOCITY_MULTIPOLE_HALO_H

#include "parallel/buffers.h"
#include "velocity/multipole/walk.h"

typedef struct {
  vring_exchange exchange;
  vring_table orders; /* from other ranks */
  vring_buffers points, moments;
  int components;
  bool single;      /* the precision of the moments */
  int32_t *ordered; /* the boxes that this rank ordered, by owner */
  int64_t ordered_count;
  vring_scratch memory;
} vring_halo;

/* Collective. Adds the branches of the ranks that have a count in `partners` to the tree. */
vring_status vring_halo_graft(vring_exchange *partners, vring_tree *tree);

/* Collective. Orders what the walk noted in the tree, and points those boxes at where it will arrive.
 * The walk's degree, top level and unit of strength become those of all ranks. */
vring_status vring_halo_order(vring_tree *tree, vring_walk *walk, int source_width, vring_halo *halo);

/* These start the messages. This rank's boxes must have their points, or their moments.
 */
vring_status vring_halo_send_points(const vring_tree *tree, vring_halo *halo);
vring_status vring_halo_send_moments(const vring_tree *tree, vring_halo *halo);

void vring_halo_free(vring_halo *halo);

#endif
