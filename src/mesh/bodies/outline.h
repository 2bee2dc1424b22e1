/* From the points of a file to a polygon in the plane. Not collective. */
#ifndef VRING_MESH_BODIES_OUTLINE_H
#define VRING_MESH_BODIES_OUTLINE_H

#include "parallel/table.h"

enum { VRING_MOST_OUTLINE_POINTS = 1000000 };

/* Rows start with x and y. They go round either way, or are in Lednicer's order for airfoils. Makes them go
 * anticlockwise, each point once. Refuses an outline that crosses itself or encloses nothing. */
vring_status vring_outline_tidy(const char *path, vring_table *points);

#endif
