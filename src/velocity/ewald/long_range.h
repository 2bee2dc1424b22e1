/* The long-range part of Ewald's sum, on a mesh. */
#ifndef VRING_VELOCITY_EWALD_LONG_RANGE_H
#define VRING_VELOCITY_EWALD_LONG_RANGE_H

#include "mesh/mesh.h"
#include "velocity/ewald/split.h"

typedef struct {
  vring_mesh mesh;
  double xi; /* that it was made for; with its nodes, this decides its cells */
} vring_long_range;

/* Collective. Sets the rows of `results`. The mesh is made anew unless it suits the split. */
vring_status vring_long_range_sum(const vring_ewald_problem *problem, const vring_ewald_split *split,
                                  vring_long_range *kept, vring_quantity quantity, const vring_table *sources,
                                  const vring_table *targets, vring_table *results);

#endif
