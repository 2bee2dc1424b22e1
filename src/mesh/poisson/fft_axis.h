/* How each axis of a grid is extended and transformed; see kernels/fft.h. */
#ifndef VRING_MESH_POISSON_FFT_AXIS_H
#define VRING_MESH_POISSON_FFT_AXIS_H

#include <math.h>

#include "kernels/fft.h"
#include "mesh/grid/shape.h"

vring_fft_axis vring_fft_axis_of(const vring_grid_shape *shape, int axis);

/* A mode's signed frequency: its number of waves on the extended line. */
static inline int vring_fft_frequency(const vring_fft_axis *fft_axis, int mode) {
  return 2 * mode > fft_axis->length ? mode - fft_axis->length : mode;
}

static inline double vring_fft_wavenumber(const vring_fft_axis *fft_axis, int mode) {
  return 2 * M_PI * vring_fft_frequency(fft_axis, mode) / fft_axis->length; /* from one place to the next */
}

#endif
