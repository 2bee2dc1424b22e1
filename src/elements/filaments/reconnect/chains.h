/* The new filaments, as chains of pieces. A closed chain starts with its first run after a gap. */
#ifndef VRING_ELEMENTS_FILAMENTS_RECONNECT_CHAINS_H
#define VRING_ELEMENTS_FILAMENTS_RECONNECT_CHAINS_H

#include "elements/filaments/reconnect/pieces.h"

/* What becomes of a piece. */
typedef struct {
  vring_node like;     /* has what the nodes of its new filament have in common */
  int64_t first;       /* the new index of its first node */
  double moved[3];     /* the whole periods by which it follows on from the piece before */
  int64_t chain_joins; /* on the whole chain */
  bool is_kept;        /* or else the chain is a scrap */
} vring_fate;

typedef struct {
  int64_t nodes, filaments;
} vring_census;

typedef struct {
  vring_table fates;        /* of each piece */
  vring_census uncut_below; /* of the filaments with no gap, on the ranks below this one */
  int64_t nodes;            /* of all filaments that stay */
  double reconnections, lost_length;
} vring_chains;

/* The new nodes of a piece, which come before its old ones. Each has the length of its segment as its rest
 * length. Returns how many, up to 2. */
int vring_new_nodes(const vring_domain *domain, const vring_piece *piece, vring_node nodes[2]);

/* Collective. Free the fates even if this fails. */
vring_status vring_trace_chains(const vring_tangle *tangle, const vring_pieces *pieces, vring_chains *chains);

#endif
