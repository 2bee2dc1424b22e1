/* The sheet as a curve. A row is x and y, and the last point joins the first one period on. All collective.
 */
#ifndef VRING_ELEMENTS_SHEET_SHAPE_H
#define VRING_ELEMENTS_SHEET_SHAPE_H

#include "parallel/table.h"

vring_status vring_sheet_extent(vring_team *team, const vring_table *points, double *y_max,
                                double *arclength);

/* A row for each crossing of y = 0, linearly interpolated: x, and the circulation coordinate. */
vring_status vring_sheet_intercepts(vring_team *team, const vring_table *points, vring_table *intercepts);

#endif
