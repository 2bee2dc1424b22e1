/* Pieces of segments, brought together by where they are, and the search among them for strands that touch.
 */
#ifndef VRING_ELEMENTS_FILAMENTS_RECONNECT_PROBES_H
#define VRING_ELEMENTS_FILAMENTS_RECONNECT_PROBES_H

#include "elements/filaments/reconnect/contacts.h"

/* A segment, or a part of a long one, in one tile of space. */
typedef struct {
  double from[3], to[3]; /* along the vorticity, and moved by whole periods to the tile */
  double index, next;    /* of its segment, and of the one that follows that */
  double tile;           /* a label */
  double is_home;        /* or else it is a copy from a tile nearby */
} vring_probe;

/* Adds the contacts of the probes of both tables that are at home. Each tile must have all probes whose
 * middles are within `reach` of those. Not collective. */
vring_status vring_search_probes(int threads, double distance, double reach, const vring_table probes[2],
                                 vring_table *contacts);

#endif
