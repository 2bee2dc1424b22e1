/* Carrying out the cuts. */
#ifndef VRING_ELEMENTS_FILAMENTS_RECONNECT_REJOIN_H
#define VRING_ELEMENTS_FILAMENTS_RECONNECT_REJOIN_H

#include "elements/filaments/reconnect/cuts.h"

typedef struct {
  double reconnections, lost_length;
} vring_rejoining;

/* Collective. Replaces `nodes`, which may be the tangle's own, by the new ones in equal blocks. Filaments
 * with no gap keep their order. The new ones follow, with their nodes along the vorticity. */
vring_status vring_rejoin(const vring_tangle *tangle, const vring_cuts *cuts, vring_table *nodes,
                          vring_rejoining *outcome);

#endif
