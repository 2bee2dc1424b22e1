/* Closed filaments as a table of nodes. Nodes follow each other along a filament, filaments follow each
 * other, and ranks cut the table anywhere. */
#ifndef VRING_ELEMENTS_FILAMENTS_NODES_H
#define VRING_ELEMENTS_FILAMENTS_NODES_H

#include "parallel/lookup.h"

/* The members from `rest_length` on describe the segment that starts at the node. */
typedef struct {
  double position[3];
  double filament; /* numbered from 0, without gaps */
  double circulation;
  double rest_length; /* of the same material at the start */
  double area;        /* of the vortex tube's cross-section at the start */
  double tag;         /* Chorin's q */
} vring_node;

static inline vring_node *vring_nodes(const vring_table *table) { return (vring_node *)table->values; }

/* Each node's neighbours along its filament. Make the links again after the table's rows change. */
typedef struct {
  vring_lookup next, previous;
} vring_links;

#define LINKS(name) RELEASED_BY(vring_links_free) vring_links name = {0}

/* Collective. `previous` is made only on request. */
vring_status vring_links_create(vring_team *team, const vring_table *nodes, bool previous,
                                vring_links *links);
void vring_links_free(vring_links *links);

/* Collective. The position of each node's successor: the far end of its segment. */
vring_status vring_segment_ends(vring_team *team, const vring_table *nodes, const vring_links *links,
                                vring_table *ends);

/* Collective. Each segment as a source: its midpoint, and the circulation times its vector. */
vring_status vring_segment_sources(vring_team *team, const vring_table *nodes, const vring_links *links,
                                   vring_table *sources);

/* Collective. A row for each filament: the global index of its first node, and its circulation. */
vring_status vring_filament_starts(const vring_team *team, const vring_table *nodes, vring_table *starts);
/* Collective. Closes the gaps in the filaments' numbers. */
vring_status vring_filaments_renumber(const vring_team *team, vring_table *nodes);

#endif
