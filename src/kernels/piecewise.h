/* A smooth function on [0, end] as polynomials of degree 7 on equal pieces. */
#ifndef VRING_KERNELS_PIECEWISE_H
#define VRING_KERNELS_PIECEWISE_H

#include <stddef.h>

#include "base/error.h"

enum { VRING_PIECE_TERMS = 8 };

typedef struct {
  /* Row i, one cache line, holds the powers of x * scale - i, which lies in [-1/2, 1/2]. */
  double *coefficients;
  double scale, end;
} vring_piecewise;

typedef double vring_function(const void *context, double x);

/* Interpolates at Chebyshev points, some of which lie half a piece outside [0, end]. */
vring_status vring_piecewise_fit(vring_function *function, const void *context, double end, int pieces,
                                 vring_piecewise *fit);
double vring_piecewise_at(const vring_piecewise *fit, double x);
double vring_piecewise_slope(const vring_piecewise *fit, double x);
/* Of its coefficients; 0 if it has none. */
size_t vring_piecewise_bytes(const vring_piecewise *fit);
void vring_piecewise_free(vring_piecewise *fit);

#endif
