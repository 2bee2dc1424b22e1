/* Weights that share a point's value among the nearest nodes of a grid, along one axis. */
#ifndef VRING_KERNELS_WINDOW_H
#define VRING_KERNELS_WINDOW_H

#include <stddef.h>

#include "base/maths.h"

typedef enum {
  VRING_WINDOW_M4_PRIME,  /* Monaghan's: interpolates, and keeps moments up to the second */
  VRING_WINDOW_M6_STAR,   /* interpolates, and keeps moments up to the fourth */
  VRING_WINDOW_B_SPLINE,  /* cubic: smooths, is never negative, and keeps the sum and the first moment */
  VRING_WINDOW_SEMICIRCLE /* exp(beta (sqrt(1 - z^2) - 1)), of any width, for spectral accuracy */
} vring_window_shape;

typedef struct {
  vring_window_shape shape;
  int width; /* nodes; even */
} vring_window;

static inline vring_window vring_window_of(vring_window_shape shape) { return (vring_window){shape, shape == VRING_WINDOW_M6_STAR ? 6 : 4}; }

/* The first node for a point at `place`, in grid spacings. */
static inline int64_t vring_window_first(vring_window window, double place) {
  const int64_t whole = (int64_t)place;
  return whole - ((double)whole > place) + 1 - window.width / 2;
}

static inline double vring_semicircle(int width, double distance) {
  return exp(2.4 * width * (sqrt(fabs(1 - square(2 * distance / width))) - 1));
}

/* Sets the weights of the nodes from the first on, and returns that node. */
static inline int64_t vring_window_weights(vring_window window, double place, double *weight) {
  const int64_t first = vring_window_first(window, place), below = first + window.width / 2 - 1;
  const double side[2] = {place - (double)below, 1 - (place - (double)below)};
  for (int s = 0; s < 2; s++) {
    const double x = side[s], y = side[1 - s]; /* distances to the nearest node on this side and on the other */
    double *near = weight + window.width / 2 - 1 + s;
    const ptrdiff_t outwards = 2 * s - 1;
    if (window.shape == VRING_WINDOW_M4_PRIME) {
      near[0] = y * (1 + x * (1 - 1.5 * x));
      near[outwards] = -0.5 * x * y * y;
    } else if (window.shape == VRING_WINDOW_M6_STAR) {
      near[0] = y * (12 + x * (12 + x * (-3 + x * (-38 + 25 * x)))) * (1.0 / 12);
      near[outwards] = -x * y * (16 + x * x * (25 * x - 39)) * (1.0 / 24);
      near[2 * outwards] = x * y * y * y * (5 * x + 2) * (1.0 / 24);
    } else if (window.shape == VRING_WINDOW_B_SPLINE) {
      near[0] = 2.0 / 3 + x * x * (x / 2 - 1);
      near[outwards] = y * y * y / 6;
    } else {
      for (int k = 0; k < window.width / 2; k++) near[k * outwards] = vring_semicircle(window.width, x + k);
    }
  }
  return first;
}

#endif
