#include "mesh/circle.h"

vring_circle vring_circle_of(const vring_grid_shape *shape, int axis) {
  const vring_axis *ends = &shape->domain.axis[axis];
  const int nodes = shape->nodes[axis];
  vring_circle circle = {
      .nodes = nodes, .is_open = vring_axis_is_open(ends), .is_mirrored = vring_axis_is_mirrored(ends)};

  if (circle.is_open) {
    circle.length = (circle.is_mirrored ? 4 : 2) * nodes;
  } else {
    circle.length = circle.is_mirrored ? 2 * (nodes - 1) : nodes;
  }
  if (circle.is_open && ends->mirrored[VRING_HIGH_END]) circle.shift = circle.length - (nodes - 1);

  /* Lines along z are real, and lose the highest mode of an even circle, which no solve uses: the rest then
   * share out evenly. Lines along x come last, and are never stored. */
  circle.modes = axis == 2                         ? (circle.length + 1) / 2
                 : axis == 1 && circle.is_mirrored ? circle.length / 2 + 1
                                                   : circle.length;
  return circle;
}
