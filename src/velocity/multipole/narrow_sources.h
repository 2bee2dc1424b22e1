/* Sources in half their bytes, for the halo of a sum in single precision: a position in 32-bit fixed point
 * within its leaf, and a strength in floats. Their owner rounds them alike, so the ranks change no bit.
 * Nothing here is collective. */
#ifndef VRING_VELOCITY_MULTIPOLE_NARROW_SOURCES_H
#define VRING_VELOCITY_MULTIPOLE_NARROW_SOURCES_H

#include "kernels/pair_sum.h"
#include "velocity/multipole/tree.h"

typedef struct {
  int32_t position[3];
  float strength[3];
} vring_narrow_source;

typedef struct {
  const vring_tree *tree;
  double strength; /* the unit: a power of 2 */
  int first_level; /* whose leaves are narrow */
} vring_narrowing;

vring_narrowing vring_narrowing_for(const vring_tree *tree, const vring_pair_sum *sum, double tolerance,
                                    double strength);

static inline bool vring_leaf_is_narrow(const vring_narrowing *how, const vring_box *leaf) {
  return leaf->level >= how->first_level;
}

/* Between a leaf's rows and their narrow form. */
void vring_narrow_leaf(const vring_narrowing *how, const vring_box *leaf, const double *rows,
                       vring_narrow_source *narrow);
void vring_widen_leaf(const vring_narrowing *how, const vring_box *leaf, const vring_narrow_source *narrow,
                      double *rows);

#endif
