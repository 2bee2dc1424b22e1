#include "geometry/markers.h"

#include <stdlib.h>

#include "base/numbering.h"
#include "geometry/clipping.h"

typedef struct {
  const vring_marking *marking;
  vring_numbering *cells;
  vring_table *markers; /* until the end, `volume` is the area and `arm` is weighted by it */
  double normal[3];     /* of the present facet */
} cutter;

/* One of six ways, by the nearest axis. So the two faces of a plate, or those at a corner, stay apart. */
static int facing_of(const double normal[3]) {
  int axis = 0;
  for (int d = 1; d < 3; d++)
    if (fabs(normal[d]) > fabs(normal[axis]) + 1e-6) axis = d;
  return 2 * axis + (normal[axis] > 0);
}

static vring_status add_piece(const cutter *work, const vring_polygon *piece, vring_triple cell) {
  const vring_marking *marking = work->marking;
  double size = 0;
  double moment[3] = {0};
  for (int c = 2; c < piece->count; c++) {
    const double *corners[3] = {piece->corner[0], piece->corner[c - 1], piece->corner[c]};
    double area[3];
    vring_triangle_area(corners[0], corners[1], corners[2], area);
    size += norm3(area);
    for (int d = 0; d < 3; d++)
      moment[d] += norm3(area) * ((corners[0][d] + corners[1][d] + corners[2][d]) / 3 - marking->center[d]);
  }
  if (!(size > 0)) return VRING_OK;
  double point[3];
  for (int d = 0; d < 3; d++)
    point[d] = marking->center[d] + moment[d] / size + marking->depth * work->normal[d];
  if (marking->is_wetted && !marking->is_wetted(marking->context, point, work->normal, size)) return VRING_OK;

  int32_t number = 0;
  cell.of[2] = 6 * cell.of[2] + facing_of(work->normal);
  TRY(vring_numbering_add(work->cells, cell, &number));
  if (number == work->markers->count)
    vring_table_append(work->markers, &(vring_marker){.body = marking->body, .depth = marking->depth});
  TRY(vring_table_status(work->markers));
  vring_marker *marker = &vring_markers_in(work->markers)[number];
  marker->volume += size;
  add_scaled3(marker->area, size, work->normal);
  add_scaled3(marker->arm, 1, moment);
  return VRING_OK;
}

/* Cuts a polygon at the planes of nodes across this axis and the later ones. */
static vring_status slice(const cutter *work, const vring_polygon *whole, int axis, vring_triple cell) {
  const vring_marking *marking = work->marking;
  const double h = marking->spacing;
  if (whole->count < 3) return VRING_OK;
  if (axis == 3) return add_piece(work, whole, cell);
  if (marking->domain.axis[axis].is_flat) return slice(work, whole, axis + 1, cell);

  double low = INFINITY;
  double high = -INFINITY;
  for (int c = 0; c < whole->count; c++) {
    low = fmin(low, whole->corner[c][axis]);
    high = fmax(high, whole->corner[c][axis]);
  }
  const double start = fmax(low, marking->clip_box.low[axis]);
  const double end = fmin(high, marking->clip_box.high[axis]);
  if (start > end) return VRING_OK;
  const int64_t first = (int64_t)floor(start / h + 1e-9);
  const int64_t last = max64((int64_t)floor(end / h - 1e-9), first);

  for (cell.of[axis] = first; cell.of[axis] <= last; cell.of[axis]++) {
    vring_polygon upper;
    vring_polygon slab;
    vring_polygon_clip(whole, axis, cell.of[axis] == first ? start : (double)cell.of[axis] * h, 1, &upper);
    vring_polygon_clip(&upper, axis, cell.of[axis] == last ? end : (double)(cell.of[axis] + 1) * h, -1,
                       &slab);
    TRY(slice(work, &slab, axis + 1, cell));
  }
  return VRING_OK;
}

static void finish_markers(const vring_marking *marking, vring_table *markers) {
  int64_t kept = 0;
  for (int64_t i = 0; i < markers->count; i++) {
    vring_marker marker = vring_markers_in(markers)[i];
    const double area = marker.volume;
    marker.volume = area * marking->spacing;
    if (!(marker.volume > 1e-9 * vring_marking_cell(marking))) continue;
    for (int d = 0; d < 3; d++) marker.arm[d] = marking->domain.axis[d].is_flat ? 0 : marker.arm[d] / area;
    vring_markers_in(markers)[kept++] = marker;
  }
  markers->count = kept;
}

/* In the order of the nodes, so that neighbours in the table touch the same part of the mesh. */
static vring_status sort_by_cell(const vring_numbering *cells, vring_table *markers) {
  typedef struct {
    vring_triple cell;
    vring_marker marker;
  } in_cell;
  SCRATCH(scratch);
  in_cell *rows = NEW_UNSET(&scratch, in_cell, markers->count);
  TRY(vring_scratch_status(&scratch));
  for (int64_t i = 0; i < markers->count; i++)
    rows[i] = (in_cell){.cell = cells->triples[i], .marker = vring_markers_in(markers)[i]};
  qsort(rows, (size_t)markers->count, sizeof *rows, vring_triple_compare);
  for (int64_t i = 0; i < markers->count; i++) vring_markers_in(markers)[i] = rows[i].marker;
  return VRING_OK;
}

vring_status vring_mark_surface(const vring_marking *marking, const vring_table *facets,
                                vring_table *markers) {
  NUMBERING(cells);
  cutter work = {.marking = marking, .cells = &cells, .markers = markers};
  TRY(vring_table_create(markers, WIDTH_OF(vring_marker), 0));
  for (int64_t f = 0; f < facets->count; f++) {
    const vring_facet *facet = &vring_facets_in(facets)[f];
    double *normal = work.normal;
    vring_triangle_area(facet->corner[0], facet->corner[1], facet->corner[2], normal);
    if (normalise3(normal) == 0) continue;
    /* Other facets outside the clip box may sink into it. */
    const bool faces_axis = fmax(fmax(fabs(normal[0]), fabs(normal[1])), fabs(normal[2])) > 0.99;
    if (faces_axis && vring_clip_box_hides(&marking->clip_box, marking->spacing, facet)) continue;

    vring_polygon sunk;
    sunk.count = 3;
    memcpy(sunk.corner, facet->corner, sizeof facet->corner);
    for (int c = 0; c < 3; c++) add_scaled3(sunk.corner[c], -marking->depth, normal);
    TRY(slice(&work, &sunk, 0, (vring_triple){{0}}));
  }
  TRY(sort_by_cell(&cells, markers));
  finish_markers(marking, markers);
  return VRING_OK;
}

static vring_triple bin_of(const vring_marking *marking, const double arm[3], int neighbour) {
  vring_triple bin;
  for (int d = 0; d < 3; d++, neighbour /= 3)
    bin.of[d] = (int64_t)floor(arm[d] / (2 * marking->spacing)) + neighbour % 3 - 1;
  return bin;
}

vring_status vring_markers_take_forces(const vring_marking *marking, const vring_table *from,
                                       vring_table *markers) {
  enum { NEIGHBOURS = 27, OWN_BIN = 13 };
  vring_marker *marker = vring_markers_in(markers);
  SCRATCH(scratch);
  NUMBERING(bins);
  int32_t *latest = NEW(&scratch, int32_t, markers->count); /* in each bin, plus 1 */
  int32_t *before = NEW(&scratch, int32_t, markers->count);
  TRY(vring_scratch_status(&scratch));
  for (int32_t m = 0; m < markers->count; m++) {
    int32_t bin = 0;
    TRY(vring_numbering_add(&bins, bin_of(marking, marker[m].arm, OWN_BIN), &bin));
    before[m] = latest[bin];
    latest[bin] = m + 1;
  }

  for (int64_t i = 0; i < from->count; i++) {
    const vring_marker *giver = &vring_markers_in(from)[i];
    vring_marker *nearest = NULL;
    for (int n = 0; n < NEIGHBOURS && giver->body == marking->body; n++) {
      const int32_t bin = vring_numbering_find(&bins, bin_of(marking, giver->arm, n));
      for (int32_t m = bin == VRING_UNNUMBERED ? 0 : latest[bin]; m > 0; m = before[m - 1])
        if (!nearest || distance3(marker[m - 1].arm, giver->arm) < distance3(nearest->arm, giver->arm))
          nearest = &marker[m - 1];
    }
    if (nearest) add_scaled3(nearest->force, 1, giver->force);
  }
  return VRING_OK;
}
