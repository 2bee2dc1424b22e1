/* Where to cut. Nothing here is collective: every rank has the same contacts, and comes to the same cuts. */
#ifndef VRING_ELEMENTS_FILAMENTS_RECONNECT_CUTS_H
#define VRING_ELEMENTS_FILAMENTS_RECONNECT_CUTS_H

#include "elements/filaments/reconnect/chords.h"

/* Strands reconnect if their circulations differ by at most this share of the larger. */
#define VRING_CIRCULATION_TOLERANCE 0.02

/* What all ranks learn of a segment that a contact names. It may be a chord. */
typedef struct {
  double index;
  double first, count;   /* of its filament, as in vring_part */
  vring_chord_span span; /* among the nodes that are to be cut */
  vring_node node;
  double end[3];
} vring_shared_segment;

typedef enum {
  VRING_GAP_AT_ENDS,  /* no cut, but the place where an open filament or a scrap ends and starts */
  VRING_GAP_JOINED,   /* its tail is joined to the head of the other gap of its cut */
  VRING_GAP_AT_MIRROR /* its tail and its head are each joined to the mirror */
} vring_gap_kind;

/* Segments that are taken out of a filament. The vorticity ran through them from the tail to the head. */
typedef struct {
  const vring_shared_segment *segment; /* the first of them */
  int64_t begin, count; /* their places along the vorticity, which may run past the filament's end */
  vring_gap_kind kind;
  int mirror;
  int64_t cut;
  double tail[3], head[3]; /* the first is where its node is, and the second follows on from it */
  double offset[3];        /* the whole periods that bring it beside the other gap of its cut */
  double join_length;      /* from the tail to that gap's head */
} vring_gap;

typedef struct {
  vring_table gaps;    /* by filament, and then along the vorticity */
  int64_t count;       /* of cuts */
  double added_length; /* of their joins */
  double unequal[2];   /* the circulations of the first strands that were too unequal for their cut, or 0 */
} vring_cuts;

/* `segments` are sorted by index, and must outlast the cuts. Sorts `contacts`. Free the gaps even if this
 * fails. */
vring_status vring_choose_cuts(const vring_domain *domain, double distance, const vring_table *segments,
                               vring_table *contacts, vring_cuts *cuts);

#endif
