/* The discrete delta function between markers and the mesh, and the cure for the way it smears a wall.
 *
 * A wall's shear stress tau puts a kink in the velocity. Spreading and interpolation round that off, so the
 * interpolated velocity at a distance s from the markers is too high by g(s) tau / viscosity, with
 *
 *   g(s) = E(|y - s| - |s|) / 2
 *
 * for y distributed as the kernel convolved with itself. That error is of first order in the spacing h.
 * Markers at the depth g(0) below the surface cancel it (Breugem 2012). A thin solid has no room for that,
 * and its other face adds an error too. There the fluid is asked to slip by what is left. */
#ifndef VRING_MODULES_BODIES_FORCING_DELTA_KERNEL_H
#define VRING_MODULES_BODIES_FORCING_DELTA_KERNEL_H

#include "geometry/markers.h"
#include "mesh/mesh.h"

/* The cubic B-spline keeps the force on a body steady as it crosses the nodes. */
#define VRING_DELTA_KERNEL VRING_INTERPOLATION_B_SPLINE
enum { VRING_DELTA_REACH = 2 }; /* nodes to either side */

/* In spacings. The first is g(0). The second is a little more, since the markers inside a thick solid add to
 * the kink. Both are from plane Couette flow. */
#define VRING_KINK_ERROR 0.32
#define VRING_RETRACTION 0.38

/* Along a flat axis the one node gets only this share of what is spread, and gives as little. */
static inline double vring_delta_kernel_share(const vring_grid_shape *shape) {
  return vring_shape_is_flat(shape) ? 2.0 / 3 : 1;
}

/* g(s), taking y as Gaussian. */
static inline double vring_kink_error(double distance, double spacing) {
  const double z = distance / (2 * sqrt(M_PI) * VRING_KINK_ERROR * spacing);
  return VRING_KINK_ERROR * spacing * (exp(-z * z) - sqrt(M_PI) * z * erfc(z));
}

/* Navier's slip length: at a marker, the fluid should slip by this times tau / viscosity. Near an edge a
 * marker has fewer neighbours to add to its error. That factor is fitted to the drag of plates on fine grids.
 */
static inline double vring_slip_length(const vring_marker *marker, double spacing) {
  const double depth = fmin(marker->depth, marker->thickness / 2);
  const double error = VRING_KINK_ERROR * spacing + vring_kink_error(marker->thickness - 2 * depth, spacing);
  return marker->is_inside != 0 ? 0 : fmax(error - depth, 0) / (1 + 1.5 * marker->drawn_in / spacing);
}

#endif
