/* The long-range part of Ewald's sum, on a mesh. */
#ifndef VRING_VELOCITY_EWALD_LONG_RANGE_H
#define VRING_VELOCITY_EWALD_LONG_RANGE_H

#include "mesh/mesh.h"
#include "velocity/ewald/blocks.h"

typedef struct {
  vring_mesh mesh;
  double xi; /* that it was made for; with its nodes, this decides its cells */
  vring_scratch cut_memory;
} vring_long_range;

/* Not collective. Makes the mesh anew unless it suits the split. It has these `blocks` if they suit too, and
 * else equal ones. They may be NULL. */
vring_status vring_long_range_fit(const vring_ewald_problem *problem, const vring_ewald_split *split,
                                  const vring_ewald_blocks *blocks, vring_long_range *kept);
void vring_long_range_free(vring_long_range *kept);

/* Collective. For the mesh's spreading of these sources. */
vring_status vring_long_range_quantum(const vring_ewald_problem *problem, const vring_table *sources,
                                      double *quantum);

/* Collective. Sets the rows of `results`. */
vring_status vring_long_range_sum(const vring_ewald_split *split, vring_mesh *mesh, vring_quantity quantity,
                                  const vring_table *sources, const vring_table *targets,
                                  vring_table *results);

enum { VRING_QUANTUM_BITS = 37 }; /* from that quantum up to the largest strength */

#endif
