/* Sets of sources to sum over. A source depends on its global index alone, so any ranks make the same set. */
#ifndef VRING_BENCHMARKS_SHAPES_H
#define VRING_BENCHMARKS_SHAPES_H

#include "parallel/table.h"
#include "shape_points.h"

/* Collective. `name` is a shape of shape_points.h. */
vring_status make_shape(vring_comm *comm, const char *name, vring_space space, int64_t count,
                        vring_table *sources);

#endif
