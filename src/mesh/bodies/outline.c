#include "mesh/bodies/outline.h"

#include <stdlib.h>

#include "base/maths.h"

static const double *point_at(const vring_table *points, int64_t i) {
  return vring_row(points, i % points->count);
}

static void reverse(vring_table *points, int64_t first, int64_t last) {
  for (; first < last; first++, last--) {
    const double kept[2] = {vring_row(points, first)[0], vring_row(points, first)[1]};
    vring_copy_row(vring_row(points, first), vring_row(points, last), 2);
    vring_copy_row(vring_row(points, last), kept, 2);
  }
}

static bool coincide(const double *a, const double *b) { return a[0] == b[0] && a[1] == b[1]; }

/* The first row has the counts of the upper and the lower side. Both then run from the same nose. */
static void undo_lednicer(vring_table *points) {
  const double upper = points->values[0];
  const double lower = points->values[1];
  if (upper < 2 || lower < 2 || upper != floor(upper) || upper + lower + 1 != (double)points->count) return;
  const double *noses[2] = {point_at(points, 1), point_at(points, (int64_t)upper + 1)};
  if (fabs(noses[0][0] - noses[1][0]) > 0.1 * fabs(point_at(points, (int64_t)upper)[0] - noses[0][0])) return;
  reverse(points, 1, (int64_t)upper);
  vring_copy_row(points->values, vring_row(points, 1), 2);
}

static void drop_repeats(vring_table *points) {
  int64_t kept = 1;
  for (int64_t i = 1; i < points->count; i++)
    if (!coincide(vring_row(points, i), vring_row(points, kept - 1)))
      vring_copy_row(vring_row(points, kept++), vring_row(points, i), 2);
  points->count = kept - (kept > 1 && coincide(points->values, vring_row(points, kept - 1)));
}

/* Twice the area of the triangle; positive if it is anticlockwise. */
static double turn(const double *a, const double *b, const double *c) {
  return (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
}

/* Whether c and d lie on opposite sides of the line through a and b, by more than a file's digits. */
static bool parts(const double *a, const double *b, const double *c, const double *d, double doubt) {
  const double least = doubt * hypot(b[0] - a[0], b[1] - a[1]);
  return fmin(turn(a, b, c), turn(a, b, d)) < -least && fmax(turn(a, b, c), turn(a, b, d)) > least;
}

typedef struct {
  double low, high; /* along a direction that no usual side is at right angles to */
  int64_t start;
} side;

static int by_low(const void *left, const void *right) {
  return compare_reals(((const side *)left)->low, ((const side *)right)->low);
}

static vring_status refuse_crossing(const char *path, const vring_table *points, double doubt) {
  SCRATCH(scratch);
  side *sides = NEW(&scratch, side, points->count);
  TRY(vring_scratch_status(&scratch));
  for (int64_t i = 0; i < points->count; i++) {
    const double from = point_at(points, i)[0] + point_at(points, i)[1] / M_PI;
    const double to = point_at(points, i + 1)[0] + point_at(points, i + 1)[1] / M_PI;
    sides[i] = (side){.low = fmin(from, to), .high = fmax(from, to), .start = i};
  }
  qsort(sides, (size_t)points->count, sizeof *sides, by_low);

  for (const side *one = sides; one < sides + points->count; one++) {
    const double *a = point_at(points, one->start);
    const double *b = point_at(points, one->start + 1);
    for (const side *other = one + 1; other < sides + points->count && other->low < one->high; other++) {
      const double *c = point_at(points, other->start);
      const double *d = point_at(points, other->start + 1);
      if (parts(a, b, c, d, doubt) && parts(c, d, a, b, doubt))
        return REFUSE(
            "%s: crosses itself between [%g, %g] and [%g, %g]. List the points of one polygon in their order "
            "round it",
            path, a[0], a[1], b[0], b[1]);
    }
  }
  return VRING_OK;
}

vring_status vring_outline_tidy(const char *path, vring_table *points) {
  undo_lednicer(points);
  drop_repeats(points);
  double area = 0;
  double length = 0;
  for (int64_t i = 0; i < points->count; i++) {
    const double *from = point_at(points, i);
    const double *to = point_at(points, i + 1);
    area += turn(points->values, from, to) / 2;
    length += hypot(to[0] - from[0], to[1] - from[1]);
  }
  TRY(refuse_crossing(path, points, 1e-9 * length));
  if (!(fabs(area) > 1e-7 * square(length)))
    return REFUSE(
        "%s: encloses nothing, since it has no thickness. List at least 3 points, all round the body", path);
  if (area < 0) reverse(points, 0, points->count - 1);
  return VRING_OK;
}
