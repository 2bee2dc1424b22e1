/* Readies a kernel for the pair loops in single precision, which the fast sums use where they may. */
#ifndef VRING_KERNELS_SINGLE_H
#define VRING_KERNELS_SINGLE_H

#include "kernels/kernel.h"

/* The finest tolerance that those loops keep. Their own error is about a fifth of it. */
#define VRING_SINGLE_TOLERANCE 0.99e-6
/* The same for Ewald's short range, which is the small difference of two large terms. */
#define VRING_SINGLE_EWALD_TOLERANCE 2.99e-5

/* The same for the ring pass on a GPU. This is coarser than the default tolerance, at which that stays exact.
 */
#define VRING_SINGLE_DIRECT_TOLERANCE 0.99e-5

/* Sets `kernel->single`, or clears it if the tolerance is too fine. For a short range, call it after
 * vring_kernel_keep_short_range. */
void vring_kernel_allow_single(vring_kernel *kernel, double tolerance);

/* A kernel as those loops take it, with all lengths in units of `length`. */
typedef struct {
  vring_kernel_type type;
  const vring_single *fits;
  double length;
  double part_unit[VRING_RADIAL_PARTS]; /* turns a part of formulas/single_3d.h into the user's units */
  double close_share; /* within this share of the targets' extent, a difference needs all its digits */
  float delta2, core2, reach2; /* a reach of 0 if the whole kernel is summed */
  float long_range_unit[VRING_RADIAL_PARTS];
  float bell_height[VRING_RADIAL_PARTS]; /* a Gaussian of order 4 has so much of exp(-r2 / 2 delta^2) more */
} vring_local_kernel;

/* `length` is a power of 2. The result points into `kernel`. */
vring_local_kernel vring_kernel_in_units_of(const vring_kernel *kernel, double length);

#endif
