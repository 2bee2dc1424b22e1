/* The fast multipole method, for unbounded flows and the periodic sheet. docs/methods.md describes it. */
#ifndef VRING_VELOCITY_MULTIPOLE_MULTIPOLE_H
#define VRING_VELOCITY_MULTIPOLE_MULTIPOLE_H

#include "kernels/pair_sum.h"
#include "parallel/table.h"
#include "velocity/multipole/operators.h"

/* The points in a leaf at which the near and the far field cost the same. */
double vring_fmm_leaf_size(const vring_kernel_shape *kernel, double tolerance, vring_quantity quantity);

/* Collective. As vring_ring_pass, to the operators' tolerance. Not for the vorticity or the bump. */
vring_status vring_fmm_sum(vring_team *team, vring_operators *operators, const vring_simd *simd,
                           vring_quantity quantity, const vring_table *sources, const vring_table *targets,
                           vring_table *results);

#endif
