/* A cut takes the segments of a contact, and may run on through neighbouring segments that other contacts
 * name. So contacts affect each other only within a group: a connected component of the named segments. */
#ifndef VRING_ELEMENTS_FILAMENTS_RECONNECT_GROUPS_H
#define VRING_ELEMENTS_FILAMENTS_RECONNECT_GROUPS_H

#include "elements/filaments/reconnect/chords.h"

/* A segment that a contact names. It may be a chord. */
typedef struct {
  double index;
  double first, count;   /* of its filament, as in vring_part */
  vring_chord_span span; /* among the nodes that are to be cut */
  vring_node node;
  double end[3];
} vring_named_segment;

/* Collective. Moves each group's contacts to a rank that holds one of its segments, and gives that rank the
 * `segments` that they name, sorted by index. `first_rows` has the index of each rank's first segment.
 * `spans` are NULL unless the segments are chords. */
vring_status vring_group_contacts(const vring_tangle *tangle, const vring_chord_span *spans,
                                  const int64_t *first_rows, vring_table *contacts, vring_table *segments);

#endif
