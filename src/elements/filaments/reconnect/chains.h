/* The new filaments, as chains of the pieces between the gaps. Nothing here is collective: every rank traces
 * them all. */
#ifndef VRING_ELEMENTS_FILAMENTS_RECONNECT_CHAINS_H
#define VRING_ELEMENTS_FILAMENTS_RECONNECT_CHAINS_H

#include "elements/filaments/reconnect/cuts.h"

/* The old nodes from one gap to the next on the same filament. There may be none. */
typedef struct {
  double length; /* the caller measures it */
  bool is_traced, is_kept;
  int64_t first;   /* the new index of its first node */
  double moved[3]; /* the whole periods by which it follows on from the piece before */
  vring_node like; /* has what the nodes of its new filament have in common */
} vring_piece;

typedef struct {
  int64_t nodes, filaments; /* the caller sets these to those that no gap is on, and the new ones are added */
  vring_piece *pieces;      /* one after each gap; not owned */
  vring_table joints;       /* the new nodes, as vring_placed_node; owned */
  int64_t reconnections;
  double dropped_length;
} vring_chains;

vring_status vring_trace_chains(const vring_domain *domain, double distance, const vring_cuts *cuts,
                                vring_chains *chains);

#endif
