#include "elements/sheet/shape.h"

#include <math.h>

#include "parallel/blocks.h"

/* The point after this rank's last. */
static vring_status fetch_successor(vring_team *team, const vring_table *points, vring_table *successor) {
  const int64_t end = points->first + points->count;
  const int64_t index = end % points->total;
  TRY(vring_table_look_up(team, points, &index, 1, successor));
  successor->values[0] += end == points->total;
  return VRING_OK;
}

vring_status vring_sheet_extent(vring_team *team, const vring_table *points, double *y_max,
                                double *arclength) {
  TABLE(successor);
  TRY(fetch_successor(team, points, &successor));
  *y_max = -INFINITY;
  *arclength = 0;
  for (int64_t i = 0; i < points->count; i++) {
    const double *from = vring_row(points, i);
    const double *to = i + 1 < points->count ? from + points->width : successor.values;
    *y_max = fmax(*y_max, from[1]);
    *arclength += hypot(to[0] - from[0], to[1] - from[1]);
  }
  return vring_meet(team, arclength, 1, y_max, 1);
}

/* Points that symmetry keeps on the axis stray from it by grown round-off. */
static double height_of(const double *point) { return fabs(point[1]) < 1e-12 ? 0 : point[1]; }

vring_status vring_sheet_intercepts(vring_team *team, const vring_table *points, vring_table *intercepts) {
  TABLE(successor);
  TRY(fetch_successor(team, points, &successor));
  TRY(vring_table_create(intercepts, 2, 0));
  for (int64_t i = 0; i < points->count; i++) {
    const double *start = vring_row(points, i);
    const double *end = i + 1 < points->count ? start + points->width : successor.values;
    const double from = height_of(start);
    const double to = height_of(end);
    const double share = from / (from - to);
    if (from == 0 ? to != 0 : from * to < 0)
      vring_table_append(intercepts,
                         (double[]){start[0] + share * (end[0] - start[0]),
                                    ((double)(points->first + i) + share) / (double)points->total});
  }
  return vring_table_commit(team, intercepts);
}
