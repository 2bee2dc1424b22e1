/* Reconnection by cut and join, in three stages:
 *
 *   contacts.h  each rank finds segments that touch another strand, or a mirror. Very short ones
 *               go in runs (chords.h)
 *   cuts.h      all ranks learn of those few, and each chooses the same cuts from them
 *   rejoin.h    the pieces between the cuts make new filaments (chains.h), and their nodes move to
 *               their places
 *
 * No choice rests on the ranks, and ties within round-off go by the nodes' indices. */
#ifndef VRING_ELEMENTS_FILAMENTS_RECONNECT_RECONNECT_H
#define VRING_ELEMENTS_FILAMENTS_RECONNECT_RECONNECT_H

#include "elements/flow.h"

/* A loop of fewer nodes is dropped. */
enum { VRING_FEWEST_IN_LOOP = 5 };

/* Collective, in at most 16 collectives, and a few more for chords. If it changes any node, it leaves them in
 * equal blocks with fresh links. */
vring_status vring_reconnect(vring_flow *flow);

#endif
