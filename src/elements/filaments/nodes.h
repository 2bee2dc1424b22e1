/* Closed filaments as a table of nodes. Nodes follow each other along a filament, filaments follow each
 * other, and ranks cut the table anywhere. */
#ifndef VRING_ELEMENTS_FILAMENTS_NODES_H
#define VRING_ELEMENTS_FILAMENTS_NODES_H

#include "parallel/table.h"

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

/* The ranks with which this one shares its first and its last filament, or VRING_NO_RANK. They hold while
 * each rank keeps its part of each filament, however finely that is split. */
typedef struct {
  int before; /* has the node before this rank's first */
  int after;  /* has the node after its last */
  int head;   /* has the start of its first filament, if that ends here */
  int tail;   /* has the end of its last filament, if that starts here */
} vring_links;

enum { VRING_NO_RANK = -1 };

/* Collective. */
vring_status vring_links_create(vring_team *team, const vring_table *nodes, vring_links *links);

/* Collective. `values` has a row for each node. Each node gets the first `width` columns, up to 3, of that of
 * the next node round its filament, or of the previous one. */
vring_status vring_fetch_next(vring_team *team, const vring_table *nodes, const vring_links *links,
                              const vring_table *values, int width, vring_table *fetched);
vring_status vring_fetch_previous(vring_team *team, const vring_table *nodes, const vring_links *links,
                                  const vring_table *values, int width, vring_table *fetched);

/* Collective. The position of each node's successor: the far end of its segment. */
vring_status vring_segment_ends(vring_team *team, const vring_table *nodes, const vring_links *links,
                                vring_table *ends);

/* Collective. Each segment as a source: its midpoint, and the circulation times its vector. */
vring_status vring_segment_sources(vring_team *team, const vring_table *nodes, const vring_links *links,
                                   vring_table *sources);

/* Collective. A row for each filament: the global index of its first node, and its circulation. */
vring_status vring_filament_starts(vring_team *team, const vring_table *nodes, vring_table *starts);
/* Collective. Closes the gaps in the filaments' numbers. */
vring_status vring_filaments_renumber(vring_team *team, vring_table *nodes);

#endif
