/* The delta kernel thickens a wall, and so also extends a plate past its edges and a box past its corners.
 * This moves the markers back to make up for that. Not collective. */
#ifndef VRING_GEOMETRY_EDGES_H
#define VRING_GEOMETRY_EDGES_H

#include "geometry/markers.h"

/* Moves the surface's markers along it, away from such edges, by half a spacing to one. Those on a smooth
 * part stay. */
vring_status vring_draw_in_edges(const vring_marking *marking, vring_table *markers);

#endif
