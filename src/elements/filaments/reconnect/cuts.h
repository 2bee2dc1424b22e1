/* Where to cut, within the groups of contacts that a rank has. Nothing here is collective. */
#ifndef VRING_ELEMENTS_FILAMENTS_RECONNECT_CUTS_H
#define VRING_ELEMENTS_FILAMENTS_RECONNECT_CUTS_H

#include "elements/filaments/reconnect/groups.h"

/* Strands reconnect if their circulations differ by at most this share of the larger. */
#define VRING_CIRCULATION_TOLERANCE 0.02

typedef enum {
  VRING_GAP_AT_ENDS,  /* no cut, but the place where an open filament or a scrap ends and starts */
  VRING_GAP_JOINED,   /* its tail is joined to the head of the other gap of its cut */
  VRING_GAP_AT_MIRROR /* its tail and its head are each joined to the mirror */
} vring_gap_kind;

/* Segments that are taken out of a filament. The vorticity ran through them from the tail to the head. */
typedef struct {
  int64_t first;        /* of the filament, as in vring_part */
  int64_t begin, count; /* their places along the vorticity, which may run past the filament's end */
  int64_t row;          /* the global index of the first of them */
  int64_t partner;      /* that of the other gap of its cut */
  vring_gap_kind kind;
  int mirror;
  double tail[3], head[3]; /* the first is where its node is, and the second follows on from it */
  double periods[3];       /* that bring the other gap beside it */
  double join_length;      /* from the tail to that gap's head */
  double area;             /* of the first segment's cross-section, as stretched; a join starts with it */
} vring_gap;

typedef struct {
  vring_table gaps;
  double unequal[2]; /* the circulations of the strongest strands that were too unequal for their cut, or 0 */
} vring_cuts;

/* Keeps the stronger pair. */
static inline void vring_note_unequal(const double pair[2], double unequal[2]) {
  if (pair[1] > unequal[1] || (pair[1] == unequal[1] && pair[0] > unequal[0]))
    vring_copy_row(unequal, pair, 2);
}

/* `segments` are sorted by index. Sorts `contacts`. Free the gaps even if this fails. */
vring_status vring_choose_cuts(const vring_domain *domain, double distance, const vring_table *segments,
                               vring_table *contacts, vring_cuts *cuts);

#endif
