/* A cubic spline in time through the rows of a table, with not-a-knot ends. It has two continuous
 * derivatives, and is exact for a cubic. */
#ifndef VRING_BASE_SPLINE_H
#define VRING_BASE_SPLINE_H

#include "base/table.h"

typedef struct {
  vring_table knots; /* rows of a time, the values, and their second derivatives */
  int components;
} vring_spline;

/* Replaces the spline. Each of at least two rows is a time, which rises, and then the values. */
vring_status vring_spline_create(const double *rows, int64_t count, int stride, int components,
                                 vring_spline *spline);
void vring_spline_free(vring_spline *spline);

static inline double vring_spline_time(const vring_spline *spline, int64_t knot) {
  return *vring_row(&spline->knots, knot);
}
static inline double vring_spline_end(const vring_spline *spline) {
  return vring_spline_time(spline, spline->knots.count - 1);
}

/* The knot that starts the piece which holds that time, or else the nearest piece. */
int64_t vring_spline_piece(const vring_spline *spline, double time);

/* Past the ends the last pieces go on. `slopes` may be NULL. */
void vring_spline_at(const vring_spline *spline, double time, double *values, double *slopes);

#endif
