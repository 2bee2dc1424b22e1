/* Closing the holes of a surface whose neighbouring facets agree on which side is out. Not collective. */
#ifndef VRING_MESH_BODIES_HOLES_H
#define VRING_MESH_BODIES_HOLES_H

#include "mesh/bodies/joined.h"

typedef struct {
  int64_t count;
  double area;       /* infinite if a hole was too long to close */
  double largest[3]; /* a point of the largest new facet */
} vring_holes;

/* Adds facets, and leaves the edges out of date. */
vring_status vring_holes_close(vring_joined *surface, vring_holes *holes);

#endif
