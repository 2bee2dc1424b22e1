#include "input/data/series.h"

#include "base/maths.h"
#include "input/data/readers.h"

/* Of the vector at that column, from a row to the next. 0 past the ends. */
static double change_after(const vring_table *rows, int64_t i, int column) {
  return i < 0 || i + 1 >= rows->count
             ? 0
             : distance3(vring_row(rows, i) + column, vring_row(rows, i + 1) + column);
}

static double rate_after(const vring_table *rows, int64_t i, int column) {
  const double change = change_after(rows, i, column);
  return change > 0 ? change / (*vring_row(rows, i + 1) - *vring_row(rows, i)) : 0;
}

/* A spline rings round a jump. That is a change which counts beside the others, takes a short time, and is
 * far faster than those before and after it. */
static vring_status refuse_jumps(const char *path, const vring_table *rows, int column, const char *name) {
  const double duration = *vring_row(rows, rows->count - 1) - *vring_row(rows, 0);
  double mean_change = 0;
  for (int64_t i = 0; i < rows->count; i++)
    mean_change += change_after(rows, i, column) / (double)(rows->count - 1);
  for (int64_t i = 0; i + 1 < rows->count; i++) {
    const double times[2] = {*vring_row(rows, i), *vring_row(rows, i + 1)};
    const double beside = fmax(rate_after(rows, i - 1, column), rate_after(rows, i + 1, column));
    if (change_after(rows, i, column) > mean_change / 2 && times[1] - times[0] < duration / 10 &&
        rate_after(rows, i, column) > 8 * beside)
      return REFUSE("%s: its %s jumps by %.3g from t = %.9g to %.9g. Spread that change over several rows%s",
                    path, name, change_after(rows, i, column), times[0], times[1],
                    column > 1 ? ", and do not wrap an angle" : "");
  }
  return VRING_OK;
}

vring_status vring_series_read(const char *path, vring_data_purpose purpose, int dimension,
                               vring_notices *notices, vring_table *rows) {
  const double most_rows = 1e6;
  const bool is_path = purpose == VRING_READ_PATH;
  const int turns = !is_path ? 0 : dimension == 3 ? 3 : 1;
  const vring_data_request request = {
      .path = path, .purpose = purpose, .dimension = 1 + dimension + turns, .keeps_units = true};
  TABLE(read);
  TRY(vring_read_rows(&request, notices, most_rows, &read));
  if (read.count < 2) return REFUSE("%s: needs rows for at least two times", path);

  TRY(vring_table_create(rows, is_path ? 7 : 4, read.count));
  for (int64_t i = 0; i < read.count; i++) {
    const double *row = vring_row(&read, i);
    const double before = i > 0 ? *vring_row(&read, i - 1) : -INFINITY;
    if (*row < before)
      return REFUSE("%s: runs backward, from t = %.9g to %.9g; its times must rise", path, before, *row);
    if (*row == before)
      return REFUSE("%s: has two rows for t = %.9g, so it jumps there or repeats itself; its times must rise",
                    path, *row);
    vring_copy_row(vring_row(rows, i), row, 1 + dimension);
    vring_copy_row(vring_row(rows, i) + rows->width - turns, row + 1 + dimension, turns);
  }
  TRY(refuse_jumps(path, rows, 1, is_path ? "displacement" : "velocity"));
  return is_path ? refuse_jumps(path, rows, 4, "turn") : VRING_OK;
}

bool vring_series_covers(double first, double last, double start, double end, vring_path *cause) {
  const double slack = 1e-6 * (last - first); /* for the digits of a file */
  if (first > start + slack)
    *cause = vring_path_of("starts at t = %g, but the run at %g; give it earlier rows", first, start);
  else if (last < end - slack)
    *cause = vring_path_of(
        "ends early, at t = %g, but the run goes on to %g; give it more rows, or end the run by then", last,
        end);
  return first <= start + slack && last >= end - slack;
}
