/* Expands a potential K(x - y), for x and y in two boxes, as the sum of M_ab T_a(x) T_b(y) over the terms
 * of two Chebyshev series. Coordinates have three axes, of which the first is idle in 2D. */
#ifndef VRING_VELOCITY_MULTIPOLE_EXPANSION_H
#define VRING_VELOCITY_MULTIPOLE_EXPANSION_H

#include "kernels/series.h"
#include "velocity/multipole/low_rank.h"

typedef struct {
  int dimension;
  double side;
  const int *offset; /* of x's box from y's, in sides */
  double (*potential)(const void *context, const double difference[3]);
  const void *context;
  double tolerance; /* on the gradient in x, relative to its size */
  int highest_degree;
} vring_expansion_task;

typedef struct {
  int degree; /* the least that meets the tolerance; negative if none does */
  vring_low_rank matrix;
} vring_expansion;

/* The matrix lives in `memory`. */
vring_status vring_expand(const vring_expansion_task *task, vring_scratch *memory,
                          vring_expansion *expansion);

#endif
