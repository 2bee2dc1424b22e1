/* Special functions that the C library lacks. */
#ifndef VRING_KERNELS_SPECIAL_H
#define VRING_KERNELS_SPECIAL_H

enum { VRING_BOYS_ORDERS = 4 };

/* F_n(x), the integral over t in [0, 1] of t^2n exp(-x t^2), for n = 0 to 3 and x > -1. */
void vring_boys(double x, double f[VRING_BOYS_ORDERS]);

/* Ein(x), the integral over t in [0, x] of (1 - exp(-t)) / t, for x > -1. */
double vring_ein(double x);

#endif
