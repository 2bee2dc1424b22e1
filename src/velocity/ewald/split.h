/* Where Ewald's sum is split, and the mesh that its long-range part then needs. Nothing here is collective.
 */
#ifndef VRING_VELOCITY_EWALD_SPLIT_H
#define VRING_VELOCITY_EWALD_SPLIT_H

#include "kernels/pair_sum.h"
#include "kernels/single.h"
#include "mesh/grid/shape.h"
#include "parallel/survey.h"

typedef struct {
  vring_comm *comm;
  const vring_simd *simd;
  struct vring_gpu *gpu; /* for the short range; may be NULL */
  const vring_kernel *kernel;
  const vring_domain *domain;
  double tolerance;
  const vring_survey *plan; /* of the sources at the start of their step; may be NULL */
} vring_ewald_problem;

/* Whether the short range may be summed in single precision. */
static inline bool vring_ewald_may_be_single(const vring_ewald_problem *problem) {
  return vring_domain_dimension(problem->domain) == 3 && problem->tolerance >= VRING_SINGLE_EWALD_TOLERANCE;
}

/* Sources in a cell at which the two parts cost about the same. In double precision a GPU takes the
 * processor's cells, so that both give the same velocities to round-off. */

static inline double vring_ewald_cell_sources(const vring_ewald_problem *problem) {
  if (vring_ewald_may_be_single(problem)) return problem->gpu ? 800 : 110;
  return vring_domain_dimension(problem->domain) == 2 ? 30 : 90;
}

/* The cutoff radius of the short-range part takes one of a fixed set of values, so that the mesh seldom
 * changes. Value number n, the rung, is base / n for n >= 2. Each rung below 2 multiplies it by sqrt 2. */
typedef struct {
  double base;
  int rung;       /* that suits the sources' crowding */
  double sources; /* how many */
} vring_ewald_ladder;

/* The survey is of the sources, for vring_ewald_cell_sources. */
vring_ewald_ladder vring_ewald_ladder_for(const vring_ewald_problem *problem, const vring_survey *survey,
                                          int64_t sources);

typedef struct {
  double xi, reach; /* a reach of 0: the mesh carries the whole kernel */
  vring_interpolation_kernel interpolation;
  /* The mesh counts in nodes: a coordinate x is at (x - origin) / cell. All three are lifted as in plane.h.
   */
  double origin[3], cell[3];
  vring_grid_shape shape;
} vring_ewald_split;

/* For sources and targets within the bounds, where no target is closer than `clearance` to a source. */
vring_ewald_split vring_ewald_split_for(const vring_ewald_problem *problem, vring_ewald_ladder ladder,
                                        const vring_bounds *bounds, double clearance);

#endif
