#include "base/spline.h"

#include "base/maths.h"

static double gap_after(const vring_spline *spline, int64_t knot) {
  return vring_spline_time(spline, knot + 1) - vring_spline_time(spline, knot);
}

static double chord_after(const vring_spline *spline, int64_t knot, int c) {
  return (vring_row(&spline->knots, knot + 1)[1 + c] - vring_row(&spline->knots, knot)[1 + c]) /
         gap_after(spline, knot);
}

static double *curvature_at(const vring_spline *spline, int64_t knot, int c) {
  return vring_row(&spline->knots, knot) + 1 + spline->components + c;
}

/* With the gaps a and b on its sides, an inner knot has a M_i-1 + 2 (a + b) M_i + b M_i+1 = 6 (change of the
 * chords' slope). At each end M is linear over two pieces, which eliminates the end's own. Thomas's algorithm
 * solves the rest, with `upper` as its work space. */
static void find_curvatures(const vring_spline *spline, int c, double *upper) {
  const int64_t last = spline->knots.count - 1;
  for (int64_t i = 1; i < last; i++) {
    const double a = gap_after(spline, i - 1);
    const double b = gap_after(spline, i);
    double row[3] = {a, 2 * (a + b), b};
    if (last == 2) { /* a parabola */
      vring_copy_row(row, (double[]){0, 3 * (a + b), 0}, 3);
    } else if (i == 1) {
      add_scaled3(row, a, (double[]){-1, 1 + a / b, -a / b});
    } else if (i == last - 1) {
      add_scaled3(row, b, (double[]){-b / a, 1 + b / a, -1});
    }
    const double pivot = row[1] - row[0] * upper[i - 1];
    const double change = chord_after(spline, i, c) - chord_after(spline, i - 1, c);
    upper[i] = row[2] / pivot;
    *curvature_at(spline, i, c) = (6 * change - row[0] * *curvature_at(spline, i - 1, c)) / pivot;
  }
  for (int64_t i = last - 2; i > 0; i--)
    *curvature_at(spline, i, c) -= upper[i] * *curvature_at(spline, i + 1, c);

  for (int64_t end = 0, in = 1; end <= last && last > 1; end += last, in = -1) {
    const double near = *curvature_at(spline, end + in, c);
    const double ratio =
        gap_after(spline, min64(end, end + in)) / gap_after(spline, min64(end + in, end + 2 * in));
    *curvature_at(spline, end, c) =
        last == 2 ? near : near + ratio * (near - *curvature_at(spline, end + 2 * in, c));
  }
}

vring_status vring_spline_create(const double *rows, int64_t count, int stride, int components,
                                 vring_spline *spline) {
  TABLE(upper);
  spline->components = components;
  TRY(vring_table_create(&spline->knots, 1 + 2 * components, count));
  TRY(vring_table_create(&upper, 1, count));
  for (int64_t i = 0; i < count; i++)
    vring_copy_row(vring_row(&spline->knots, i), rows + i * stride, 1 + components);
  for (int c = 0; c < components; c++) find_curvatures(spline, c, upper.values);
  return VRING_OK;
}

void vring_spline_free(vring_spline *spline) { vring_table_free(&spline->knots); }

int64_t vring_spline_piece(const vring_spline *spline, double time) {
  int64_t low = 0;
  for (int64_t high = spline->knots.count - 1; high - low > 1;) {
    const int64_t middle = (low + high) / 2;
    *(vring_spline_time(spline, middle) <= time ? &low : &high) = middle;
  }
  return low;
}

void vring_spline_at(const vring_spline *spline, double time, double *values, double *slopes) {
  const int64_t knot = vring_spline_piece(spline, time);
  const double gap = gap_after(spline, knot);
  const double s = time - vring_spline_time(spline, knot);
  for (int c = 0; c < spline->components; c++) {
    const double second = *curvature_at(spline, knot, c);
    const double third = (*curvature_at(spline, knot + 1, c) - second) / gap;
    const double first = chord_after(spline, knot, c) - gap * (second / 2 + third * gap / 6);
    values[c] = vring_row(&spline->knots, knot)[1 + c] + s * (first + s * (second / 2 + s * third / 6));
    if (slopes) slopes[c] = first + s * (second + s * third / 2);
  }
}
