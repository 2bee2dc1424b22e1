#include "velocity/multipole/narrow_sources.h"

enum { STEPS_IN_SIDE_LOG2 = 31 };

/* A source that is moved by e gives a target in the same place e / delta^3 for a unit of strength, where one
 * across the leaf gives 1 / side^2. That ratio is kept to a thousandth of the tolerance. Chorin's kernel does
 * not vanish near its centre, and allows no move. */
vring_narrowing vring_narrowing_for(const vring_tree *tree, const vring_pair_sum *sum, double tolerance,
                                    double strength) {
  const vring_kernel_shape *kernel = &sum->kernel->shape;
  vring_narrowing how = {.tree = tree, .strength = strength, .first_level = VRING_LAST_LEVEL + 1};
  if (!sum->single || tree->frame.dimension != 3 || kernel->type == VRING_KERNEL_CHORIN) return how;
  const double widest = kernel->delta * cbrt(ldexp(tolerance / 1000, STEPS_IN_SIDE_LOG2 + 1));
  how.first_level = (int)ceil(log2(tree->frame.size / widest));
  return how;
}

/* Sets the leaf's centre, and returns the length of a step. */
static double scale_of(const vring_narrowing *how, const vring_box *leaf, double centre[3]) {
  return ldexp(vring_box_centre(&how->tree->frame, leaf->key, leaf->level, centre), -STEPS_IN_SIDE_LOG2);
}

void vring_narrow_leaf(const vring_narrowing *how, const vring_box *leaf, const double *rows,
                       vring_narrow_source *narrow) {
  double centre[3];
  const double steps = 1 / scale_of(how, leaf, centre);
  const double units = 1 / how->strength;
  for (int32_t i = 0; i < leaf->source_count; i++, rows += 6) {
    for (int d = 0; d < 3; d++) {
      narrow[i].position[d] = (int32_t)lrint((rows[d] - centre[d]) * steps);
      narrow[i].strength[d] = (float)(rows[3 + d] * units);
    }
  }
}

void vring_widen_leaf(const vring_narrowing *how, const vring_box *leaf, const vring_narrow_source *narrow,
                      double *rows) {
  double centre[3];
  const double step = scale_of(how, leaf, centre);
  for (int32_t i = 0; i < leaf->source_count; i++, rows += 6) {
    for (int d = 0; d < 3; d++) {
      rows[d] = centre[d] + narrow[i].position[d] * step;
      rows[3 + d] = narrow[i].strength[d] * how->strength;
    }
  }
}
