/* Putting particles in the order of their nodes, over all ranks, as files have them. All collective. */
#ifndef VRING_ELEMENTS_GRID_PLACEMENT_H
#define VRING_ELEMENTS_GRID_PLACEMENT_H

#include "elements/grid/particle.h"
#include "mesh/grid/shape.h"

/* Sorts rows that start as particles do, over all ranks. */
vring_status vring_sort_by_node(vring_comm *comm, vring_table *rows);
/* The same, into equal blocks. */
vring_status vring_particles_to_equal_blocks(vring_comm *comm, vring_table *particles);

#endif
