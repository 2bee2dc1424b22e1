/* Fourier transforms along one axis of a grid.
 *
 * A line of nodes is laid on a circle, where it is periodic whatever the axis is. Mirror images go behind
 * each mirror. Towards an open end, zeros double the length, so that a convolution does not wrap round
 * (Hockney and Eastwood). */
#ifndef VRING_MESH_CIRCLE_H
#define VRING_MESH_CIRCLE_H

#include <math.h>

#include "mesh/shape.h"

typedef struct {
  int nodes, length;
  int modes; /* that are kept, from 0; the rest are their mirror images or conjugates */
  bool is_open, is_mirrored;
  int shift; /* node i is at place i + shift, which puts a mirror at place 0 */
} vring_circle;

vring_circle vring_circle_of(const vring_grid_shape *shape, int axis);

static inline int vring_circle_place(const vring_circle *circle, int node) {
  const int place = node + circle->shift;
  return place < circle->length ? place : place - circle->length;
}

/* A mode's waves round the circle, with their sign. */
static inline int vring_circle_waves(const vring_circle *circle, int mode) {
  return 2 * mode > circle->length ? mode - circle->length : mode;
}

static inline double vring_circle_radians(const vring_circle *circle, int mode) {
  return 2 * M_PI * vring_circle_waves(circle, mode) / circle->length; /* from one place to the next */
}

#endif
