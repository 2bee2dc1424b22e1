/* From the triangles of a file to a closed surface that faces outward. Not collective. */
#ifndef VRING_MESH_BODIES_REPAIR_H
#define VRING_MESH_BODIES_REPAIR_H

#include "base/notices.h"
#include "mesh/bodies/facets.h"

/* Closes cracks and holes, drops repeated facets and turns flipped ones, with a note. Refuses a surface that
 * is wide open or encloses nothing. `path` is for the messages. */
vring_status vring_facets_repair(const char *path, vring_notices *notices, vring_table *facets);

#endif
