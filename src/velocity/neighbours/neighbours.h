/* Sums over nearby sources alone, through cell lists, in time proportional to the pairs within reach. */
#ifndef VRING_VELOCITY_NEIGHBOURS_NEIGHBOURS_H
#define VRING_VELOCITY_NEIGHBOURS_NEIGHBOURS_H

#include "kernels/pair_sum.h"
#include "parallel/overlap.h"
#include "parallel/query.h"
#include "velocity/neighbours/cell_grid.h"

/* Collective. Adds to `results` the terms of at least all sources, and images of sources, that are closer
 * than `reach`. Only the occupied part of space costs time or memory. */
vring_status vring_neighbour_sum(vring_comm *comm, const vring_pair_sum *sum, double reach,
                                 const vring_domain *domain, const vring_table *sources,
                                 const vring_table *targets, vring_table *results);

/* The rest is that sum in two halves, between which the caller may run some of its tasks. A sum on a GPU
 * has none, and goes on by itself. */

typedef struct {
  vring_comm *comm;
  vring_pair_sum sum;
  double reach;
  const vring_domain *domain;
  /* The round-off of a loop in single precision depends on which targets it gets together. It gets those of
   * one box, whatever the ranks. The boxes are no smaller than this unless the cells are. */
  double group_side;
  vring_owner_map owners; /* of the cells; may be left out */
} vring_neighbour_problem;

/* It points into itself, so it must not be moved. */
typedef struct {
  vring_tasks tasks;
  vring_neighbour_problem problem;
  const vring_table *sources, *targets; /* the caller's, or the sources with their images */
  vring_table with_images;
  vring_cell_grid grid;

  vring_cloud target_cloud;
  vring_table points, sums; /* for each of its rows */
  vring_table groups, nearby;
  vring_boxes cells; /* that any group has nearby */
  vring_table fetched;
  vring_range *places; /* of each of those cells among the fetched sources */
  vring_scratch memory;
} vring_neighbours;

#define NEIGHBOURS(name) RELEASED_BY(vring_neighbours_free) vring_neighbours name = {0}

/* Both are collective. There must be sources and targets. */
vring_status vring_neighbours_begin(const vring_neighbour_problem *problem, const vring_table *sources,
                                    const vring_table *targets, vring_neighbours *work);
vring_status vring_neighbours_finish(vring_neighbours *work, vring_table *results);
void vring_neighbours_free(vring_neighbours *work);

#endif
