/* Rotations, as unit quaternions. */
#ifndef VRING_GEOMETRY_ROTATION_H
#define VRING_GEOMETRY_ROTATION_H

#include "base/maths.h"

typedef struct {
  double scalar, vector[3];
} vring_rotation;

/* About a vector, by its length times `scale`. */
static inline vring_rotation vring_rotation_of(const double vector[3], double scale) {
  vring_rotation turn = {.vector = {vector[0], vector[1], vector[2]}};
  const double angle = scale * normalise3(turn.vector);
  turn.scalar = cos(angle / 2);
  for (int d = 0; d < 3; d++) turn.vector[d] *= sin(angle / 2);
  return turn;
}

static inline vring_rotation vring_rotation_product(vring_rotation second, vring_rotation first) {
  vring_rotation both = {.scalar = second.scalar * first.scalar - dot3(second.vector, first.vector)};
  cross3(second.vector, first.vector, both.vector);
  add_scaled3(both.vector, second.scalar, first.vector);
  add_scaled3(both.vector, first.scalar, second.vector);
  return both;
}

/* The rotation that follows `from` to give `to`. */
static inline vring_rotation vring_rotation_between(vring_rotation from, vring_rotation to) {
  from.scalar = -from.scalar;
  return vring_rotation_product(to, from);
}

/* Its axis times its angle, which is at most pi. */
static inline void vring_rotation_vector(vring_rotation turn, double vector[3]) {
  const double angle = 2 * atan2(normalise3(turn.vector), fabs(turn.scalar));
  for (int d = 0; d < 3; d++) vector[d] = copysign(angle, turn.scalar) * turn.vector[d];
}

#endif
