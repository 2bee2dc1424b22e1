/* The Green's function of minus the Laplacian, in Fourier space, for any shape.
 *
 * It is the heat kernel's integral over all times, and the heat kernel is a product over the axes:
 *
 *   G(k) = integral over t of g_x(k_x, t) g_y(k_y, t) g_z(k_z, t)
 *
 * Along a closed axis g = exp(-k^2 t). Along an open one it is the transform of a Gaussian that is cut off
 * at half the zero-padded length. Up to some time t0 that cut makes no difference, and the integral is (1 -
 * exp(-k^2 t0)) / k^2. From then on the Gaussian is wide enough to be sampled at the nodes. So the result is
 * spectrally accurate, and each rank makes its own part with no transform.
 *
 * A kernel's long-range part starts that integral later, and weights its times; see gaussian_mixture.h. */
#ifndef VRING_MESH_POISSON_GREEN_H
#define VRING_MESH_POISSON_GREEN_H

#include "kernels/kernel.h"
#include "mesh/poisson/transform.h"

typedef struct {
  double cell[3];             /* the true distances between nodes; 1 along a flat axis */
  const vring_kernel *kernel; /* NULL for point vortices */
  double xi;                  /* where its long-range part is split off */
  bool takes_differences;     /* derivatives are those of kernels/differences.h, and not exact */
} vring_green_problem;

/* Point vortices, on a shape whose spacing is true. Derivatives are exact. */
vring_green_problem vring_green_of_points(const vring_grid_shape *shape);

/* G is even in every wavenumber, so a line holds the modes in x up to the Nyquist mode. */
static inline int vring_green_line_size(const vring_transform *transform) {
  return transform->fft_axis[0].length / 2 + 1;
}

static inline double *vring_green_line(const vring_transform *transform, double *table, int64_t y,
                                       int64_t z) {
  return table + (y * transform->modes[2].count + z) * vring_green_line_size(transform);
}

/* Not collective. Fills a line for each of this rank's modes in y and z.
 *
 * In a closed domain the mean is dropped. With one closed axis, of length L, a line vortex has the potential
 * -ln(r / L) / 2 pi; with two, a sheet has -|x| / 2. */
vring_status vring_green_tabulate(const vring_transform *transform, const vring_green_problem *problem,
                                  double *table);

#endif
