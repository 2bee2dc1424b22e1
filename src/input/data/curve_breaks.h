/* Whether a blank row parts two curves, or just lies within one. */
#ifndef VRING_INPUT_DATA_CURVE_BREAKS_H
#define VRING_INPUT_DATA_CURVE_BREAKS_H

#include <stdbool.h>
#include <stdint.h>

/* The curve so far. */
typedef struct {
  int64_t points;
  double first[3], last[3], longest_step;
} vring_curve_trail;

/* Whether its last point is about a step from its first, or less. */
bool vring_curve_has_closed(const vring_curve_trail *trail);

/* Takes the next point, and returns whether it starts a new curve. After a blank it does, if the curve so far
 * has closed, or if the point is too far away to go on with it. */
bool vring_curve_breaks(vring_curve_trail *trail, const double point[3], bool after_blank);

#endif
