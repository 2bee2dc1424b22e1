/* Blobs and particles to and from the nodes of the run's grid, outside their own rezoning. All collective. */
#ifndef VRING_ELEMENTS_GRID_REGRID_H
#define VRING_ELEMENTS_GRID_REGRID_H

#include "elements/flow.h"

/* Adds rows of position and strength to the elements, as they are. Refuses ones behind a mirror, in the name
 * of `key`. */
vring_status vring_append_as_given(vring_flow *flow, const vring_table *rows, const char *key);
/* The same for flow->given, if there are any. */
vring_status vring_append_callers(vring_flow *flow);
/* Adds rows of vring_grid_node, in an order that does not depend on the ranks. */
vring_status vring_append_nodes(vring_flow *flow, vring_table *nodes);

/* Replaces elements that stand for a grid of `spacing` by ones on the run's grid, with empty ones for
 * `margin` nodes around them. It keeps the moments up to the fourth. Drops any helpers. */
vring_status vring_regrid(vring_flow *flow, double spacing, int margin);

/* For the elements of a snapshot that was made with another `spacing`. */
vring_status vring_regrid_snapshot(vring_flow *flow, double spacing);

#endif
