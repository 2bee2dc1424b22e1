/* STL files, ASCII or binary. Not collective. */
#ifndef VRING_INPUT_DATA_STL_H
#define VRING_INPUT_DATA_STL_H

#include "mesh/bodies/facets.h"

vring_status vring_stl_recognise(const char *path, bool *is_stl);

/* Replaces `facets` by the file's, as they are. Their stated normals are ignored. */
vring_status vring_read_stl(const char *path, vring_table *facets);

#endif
