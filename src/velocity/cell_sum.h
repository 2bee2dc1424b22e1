/* The field of vortex-in-cell particles at any targets, inside their box or not. */
#ifndef VRING_VELOCITY_CELL_SUM_H
#define VRING_VELOCITY_CELL_SUM_H

#include "mesh/vortex_in_cell.h"

/* Collective. Sets the rows of `results`. Where the images of a source are few, it leaves out the targets
 * that are outside the box, since a sum by kernel serves those better: `outside` gets the position and the
 * row of each. Elsewhere it takes a mesh that is wide enough, and `outside` gets no rows. */
vring_status vring_cell_sum(vring_cells *cells, vring_quantity quantity, const vring_table *sources,
                            const vring_table *targets, vring_table *results, vring_table *outside);

/* Copies what was found at such a part of the targets to their rows of `results`. */
void vring_cell_place_results(const vring_table *part, const vring_table *found, vring_table *results);

#endif
