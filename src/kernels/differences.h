/* Central differences of 16th order, on 17 nodes that are one unit apart. */
#ifndef VRING_KERNELS_DIFFERENCES_H
#define VRING_KERNELS_DIFFERENCES_H

#include "kernels/node_loops.h"

typedef enum {
  VRING_FIRST_DERIVATIVE,
  VRING_SECOND_DERIVATIVE,
  VRING_FILTER /* multiplies a wave by sin^16(k h / 2): 1 for the shortest, and 0.004 at twice its length */
} vring_difference;

/* The largest sizes of the derivatives' symbols, rounded up. */
#define VRING_LARGEST_SLOPE 2.05
#define VRING_LARGEST_CURVATURE 7.43

/* Adds `factor` times it to a stencil of the same parity, or to a zeroed one. */
void vring_difference_add(vring_difference difference, double factor, vring_central_stencil *stencil);

vring_central_stencil vring_filter_stencil(void);

/* What it multiplies the wave exp(i radians x) by, without the i of the first derivative. */
double vring_difference_symbol(vring_difference difference, double radians);

/* The even and the odd part of Lagrange's weights, for the value at `offset` from the middle node. */
void vring_lagrange_stencils(double offset, vring_central_stencil parts[2]);

#endif
