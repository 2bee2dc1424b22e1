/* Carrying out the cuts. */
#ifndef VRING_ELEMENTS_FILAMENTS_RECONNECT_REJOIN_H
#define VRING_ELEMENTS_FILAMENTS_RECONNECT_REJOIN_H

#include "elements/filaments/reconnect/chains.h"

/* Collective. Replaces `nodes`, which may be the tangle's own, by the new ones in equal blocks. Filaments
 * with no gap keep their order. The new ones follow, with their nodes along the vorticity. */
vring_status vring_rejoin(const vring_tangle *tangle, const vring_pieces *pieces, const vring_chains *chains,
                          vring_table *nodes);

#endif
