#include "modules/bodies/interior.h"

#include <stdlib.h>

#include "parallel/blocks.h"

static const double clearance = VRING_INNER_CLEARANCE;

/* Where a line of nodes along z enters or leaves something. It is inside where the changes add up to over 0.
 * All is in spacings. */
typedef struct {
  double x, y, z, change;
} crossing;

typedef struct {
  double x, y, first, last;
} run;

static int by_place(const void *left, const void *right) {
  const crossing *a = left;
  const crossing *b = right;
  return a->x != b->x   ? compare_reals(a->x, b->x)
         : a->y != b->y ? compare_reals(a->y, b->y)
                        : compare_reals(a->z, b->z);
}

typedef struct {
  int64_t first, last;
} node_range;

/* The nodes from `low` to `high` that are in the clip box. The end of a period repeats its start. */
static node_range nodes_between(const vring_marking *marking, int d, double low, double high) {
  const double slack = 1e-6;
  const vring_axis *axis = &marking->domain.axis[d];
  if (axis->is_flat) return (node_range){0};
  const double clip_end = marking->clip_box.high[d] / marking->spacing + (axis->period > 0 ? -slack : slack);
  return (node_range){.first = (int64_t)ceil(fmax(low, marking->clip_box.low[d] / marking->spacing) - slack),
                      .last = (int64_t)floor(fmin(high + slack, clip_end))};
}

/* The line is moved a little in an odd direction, so that it meets no edge. */
static void cross_facet(const vring_marking *marking, const vring_facet *facet, vring_table *crossings) {
  const double nudge[2] = {1e-7 * M_SQRT2, marking->domain.axis[1].is_flat ? 0 : 1e-7 * M_E};
  double corner[3][3];
  vring_bounds bounds = VRING_NO_BOUNDS;
  for (int c = 0; c < 3; c++) {
    for (int d = 0; d < 3; d++) corner[c][d] = facet->corner[c][d] / marking->spacing;
    vring_bounds_include(corner[c], &bounds);
  }
  const node_range along_x = nodes_between(marking, 0, bounds.low[0], bounds.high[0]);
  const node_range along_y = nodes_between(marking, 1, bounds.low[1], bounds.high[1]);

  for (int64_t x = along_x.first; x <= along_x.last; x++) {
    for (int64_t y = along_y.first; y <= along_y.last; y++) {
      double weight[3]; /* of each corner: twice the area between the line and the other two */
      for (int c = 0; c < 3; c++) {
        const double *a = corner[(c + 1) % 3];
        const double *b = corner[(c + 2) % 3];
        weight[c] = (a[0] - (double)x - nudge[0]) * (b[1] - (double)y - nudge[1]) -
                    (a[1] - (double)y - nudge[1]) * (b[0] - (double)x - nudge[0]);
      }
      if (!(weight[0] * weight[1] > 0 && weight[0] * weight[2] > 0)) continue;
      const double z = (weight[0] * corner[0][2] + weight[1] * corner[1][2] + weight[2] * corner[2][2]) /
                       (weight[0] + weight[1] + weight[2]);
      vring_table_append(crossings, &(crossing){(double)x, (double)y, z, weight[0] > 0 ? -1 : 1});
    }
  }
}

/* Clears a ball round the marker. Its weight exceeds that of any number of overlapping solids. */
static void cross_clearance(const vring_marking *marking, const vring_marker *marker,
                            vring_table *crossings) {
  const double outweighing = 1e6;
  double centre[3];
  for (int d = 0; d < 3; d++) centre[d] = (marking->center[d] + marker->arm[d]) / marking->spacing;
  const node_range along_x = nodes_between(marking, 0, centre[0] - clearance, centre[0] + clearance);
  const node_range along_y = nodes_between(marking, 1, centre[1] - clearance, centre[1] + clearance);
  for (int64_t x = along_x.first; x <= along_x.last; x++) {
    for (int64_t y = along_y.first; y <= along_y.last; y++) {
      const double room = square(clearance) - square((double)x - centre[0]) - square((double)y - centre[1]);
      for (int side = -1; side <= 1 && room > 0; side += 2)
        vring_table_append(
            crossings, &(crossing){(double)x, (double)y, centre[2] + side * sqrt(room), side * outweighing});
    }
  }
}

vring_status vring_interior_find(const vring_marking *marking, const vring_table *facets,
                                 const vring_table *surface, vring_table *runs) {
  TABLE(crossings);
  TRY(vring_table_create(&crossings, WIDTH_OF(crossing), 0));
  TRY(vring_table_create(runs, WIDTH_OF(run), 0));
  for (int64_t f = 0; f < facets->count; f++) cross_facet(marking, &vring_facets_in(facets)[f], &crossings);
  for (int64_t i = 0; i < surface->count; i++)
    cross_clearance(marking, &vring_markers_in(surface)[i], &crossings);
  TRY(vring_table_status(&crossings));
  if (crossings.count == 0) return VRING_OK;
  qsort(crossings.values, (size_t)crossings.count, sizeof(crossing), by_place);

  double depth = 0;
  for (int64_t i = 0; i + 1 < crossings.count; i++) {
    const crossing *from = (const crossing *)vring_row(&crossings, i);
    const crossing *to = from + 1;
    depth = to->x == from->x && to->y == from->y ? depth + from->change : 0;
    const node_range nodes = nodes_between(marking, 2, from->z, to->z);
    if (depth > 0 && nodes.first <= nodes.last)
      vring_table_append(runs, &(run){from->x, from->y, (double)nodes.first, (double)nodes.last});
  }
  return vring_table_status(runs);
}

vring_status vring_interior_mark(vring_comm *comm, const vring_marking *marking, vring_table *runs,
                                 vring_table *markers) {
  runs->width = WIDTH_OF(run);
  TRY(vring_table_balance(comm, runs));
  TRY(vring_table_create(markers, WIDTH_OF(vring_marker), 0));
  const double h = marking->spacing;
  const double cell = vring_marking_cell(marking);
  for (int64_t r = 0; r < runs->count; r++) {
    const run *nodes = (const run *)vring_row(runs, r);
    for (int64_t z = (int64_t)nodes->first; z <= (int64_t)nodes->last; z++) {
      const double position[3] = {nodes->x * h, nodes->y * h, (double)z * h};
      vring_marker marker = {.body = marking->body,
                             .is_inside = 1,
                             .volume = cell * vring_domain_share(&marking->domain, position)};
      subtract3(position, marking->center, marker.arm);
      vring_table_append(markers, &marker);
    }
  }
  return vring_table_commit(comm, markers);
}
