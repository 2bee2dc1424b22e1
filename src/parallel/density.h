/* How closely points are packed. */
#ifndef VRING_PARALLEL_DENSITY_H
#define VRING_PARALLEL_DENSITY_H

#include "parallel/table.h"

/* Collective. The side of a cube that holds `count` of the points, around a typical one of them, to a few
 * per cent; infinite if there are fewer. It rests on a sample by global index, so it does not depend on
 * the ranks. */
vring_status vring_typical_box(const vring_team *team, int dimension, const vring_table *points, double count,
                               double *side);

#endif
