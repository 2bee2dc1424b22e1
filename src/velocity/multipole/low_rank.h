/* A matrix as the product of two thin ones. */
#ifndef VRING_VELOCITY_MULTIPOLE_LOW_RANK_H
#define VRING_VELOCITY_MULTIPOLE_LOW_RANK_H

#include "base/scratch.h"

/* A[r][c] is the sum over k of left[k][r] right[k][c]. */
typedef struct {
  int rank; /* negative if it would be above VRING_HIGHEST_RANK */
  double *left, *right;
} vring_low_rank;

/* Factors a square matrix, and destroys it. The squares of the errors add up to at most `allowed`. The
 * factors live in `memory`. */
vring_status vring_factor(double *matrix, int length, double allowed, vring_scratch *memory,
                          vring_low_rank *factors);

#endif
