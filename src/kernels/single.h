/* Readies a kernel for the pair loops in single precision, which the fast sums use where they may. */
#ifndef VRING_KERNELS_SINGLE_H
#define VRING_KERNELS_SINGLE_H

#include "kernels/kernel.h"

/* The finest tolerance that those loops keep. Their own error is about a fifth of it. */
#define VRING_SINGLE_TOLERANCE 0.99e-6
/* The same for Ewald's short range, which is the small difference of two large terms. */
#define VRING_SINGLE_EWALD_TOLERANCE 2.99e-5

/* Sets `kernel->single`, or clears it if the tolerance is too fine. For a short range, call it after
 * vring_kernel_keep_short_range. */
void vring_kernel_allow_single(vring_kernel *kernel, double tolerance);

#endif
