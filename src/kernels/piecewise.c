#include "kernels/piecewise.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>

enum { TERMS = VRING_PIECE_TERMS };

/* Solves the Vandermonde system in place: divided differences, then Newton's form multiplied out. */
static void values_to_powers(const double *node, double *c) {
  for (int k = 1; k < TERMS; k++)
    for (int i = TERMS - 1; i >= k; i--) c[i] = (c[i] - c[i - 1]) / (node[i] - node[i - k]);
  for (int k = TERMS - 2; k >= 0; k--)
    for (int i = k; i < TERMS - 1; i++) c[i] -= node[k] * c[i + 1];
}

vring_status vring_piecewise_fit(vring_function *function, const void *context, double end, int pieces,
                                 vring_piecewise *fit) {
  const size_t row_bytes = TERMS * sizeof(double);
  vring_piecewise_free(fit);
  *fit = (vring_piecewise){aligned_alloc(row_bytes, (size_t)(pieces + 1) * row_bytes), pieces / end, end};
  if (!fit->coefficients) return FAIL("out of memory for a kernel's table");
  double node[TERMS];
  for (int k = 0; k < TERMS; k++) node[k] = cos(M_PI * (k + 0.5) / TERMS) / 2;
  for (size_t i = 0; i <= (size_t)pieces; i++) {
    double *row = fit->coefficients + i * TERMS;
    for (int k = 0; k < TERMS; k++) row[k] = function(context, ((double)i + node[k]) / fit->scale);
    values_to_powers(node, row);
  }
  return VRING_OK;
}

static double evaluate(const vring_piecewise *fit, double x, bool slope) {
  const double place = fmin(x, fit->end) * fit->scale;
  const double piece = rint(place);
  const double *row = fit->coefficients + (size_t)piece * TERMS;
  double sum = 0;
  for (int k = TERMS - 1; k >= slope; k--)
    sum = sum * (place - piece) + (slope ? k * fit->scale : 1) * row[k];
  return sum;
}

double vring_piecewise_at(const vring_piecewise *fit, double x) { return evaluate(fit, x, false); }
double vring_piecewise_slope(const vring_piecewise *fit, double x) { return evaluate(fit, x, true); }

size_t vring_piecewise_bytes(const vring_piecewise *fit) {
  return fit->coefficients ? (size_t)(lround(fit->end * fit->scale) + 1) * TERMS * sizeof(double) : 0;
}

void vring_piecewise_free(vring_piecewise *fit) {
  free(fit->coefficients);
  *fit = (vring_piecewise){0};
}
