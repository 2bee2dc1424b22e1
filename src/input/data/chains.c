#include "input/data/chains.h"

#include <stdlib.h>

#include "base/maths.h"
#include "base/scratch.h"

typedef struct {
  int64_t first, last; /* rows of the route */
  bool is_used;
} line;

/* One end of a line. They are sorted by their points. */
typedef struct {
  double point;
  int64_t line;
  int64_t next_free; /* in the first of a point: those before this one are used */
} line_end;

typedef struct {
  const vring_table *route;
  line *lines;
  line_end *ends;
  int64_t count; /* of lines */
} graph;

static double point_at(const graph *all, int64_t row) { return *vring_row(all->route, row); }

static int by_point(const void *left, const void *right) {
  const line_end *a = left;
  const line_end *b = right;
  return a->point != b->point ? compare_reals(a->point, b->point) : (a->line > b->line) - (a->line < b->line);
}

/* A lone vertex goes on with what follows it. */
static void list_lines(graph *all) {
  for (int64_t row = 0; row < all->route->count; row++) {
    const bool follows_vertex = row == 1 || (row > 1 && vring_row(all->route, row - 1)[1] != 0);
    if (row == 0 || (vring_row(all->route, row)[1] != 0 && !follows_vertex))
      all->lines[all->count++].first = row;
    all->lines[all->count - 1].last = row;
  }
  for (int64_t n = 0; n < 2 * all->count; n++) {
    const line *own = &all->lines[n / 2];
    all->ends[n] = (line_end){.point = point_at(all, n % 2 ? own->last : own->first), .line = n / 2};
  }
  qsort(all->ends, (size_t)(2 * all->count), sizeof *all->ends, by_point);
}

/* The first unused line with an end at one of their points; NULL if there is none. */
static line *free_line_at(const graph *all, double point) {
  int64_t low = 0;
  for (int64_t high = 2 * all->count; low < high;) {
    const int64_t middle = (low + high) / 2;
    if (all->ends[middle].point < point)
      low = middle + 1;
    else
      high = middle;
  }
  for (int64_t *skipped = &all->ends[low].next_free;
       low + *skipped < 2 * all->count && all->ends[low + *skipped].point == point; ++*skipped)
    if (!all->lines[all->ends[low + *skipped].line].is_used)
      return &all->lines[all->ends[low + *skipped].line];
  return NULL;
}

static void reverse_from(int64_t first, vring_table *made) {
  for (int64_t last = made->count - 1; first < last; first++, last--) {
    const double held = *vring_row(made, first);
    *vring_row(made, first) = *vring_row(made, last);
    *vring_row(made, last) = held;
  }
}

/* Goes on from the last point of `made`, until the curve closes or ends. Returns the steps that it took along
 * their lines, less those against them. */
static int64_t extend(const graph *all, int64_t first, vring_table *made) {
  int64_t forward = 0;
  while (!made->failed) {
    const double point = *vring_row(made, made->count - 1);
    line *next =
        made->count > first + 1 && point == *vring_row(made, first) ? NULL : free_line_at(all, point);
    if (!next) break;
    next->is_used = true;
    const int64_t step = point_at(all, next->first) == point ? 1 : -1;
    for (int64_t n = 1; n <= next->last - next->first; n++)
      vring_table_append(made,
                         (double[]){point_at(all, (step > 0 ? next->first : next->last) + step * n), 0});
    forward += step * (next->last - next->first);
  }
  return forward;
}

vring_status vring_chain_lines(vring_table *route) {
  SCRATCH(scratch);
  graph all = {.route = route,
               .lines = NEW(&scratch, line, route->count),
               .ends = NEW(&scratch, line_end, 2 * route->count)};
  TRY(vring_scratch_status(&scratch));
  list_lines(&all);

  TABLE(made);
  TRY(vring_table_create(&made, 2, 0));
  for (line *seed = all.lines; seed < all.lines + all.count; seed++) {
    if (seed->is_used) continue;
    const int64_t first = made.count;
    seed->is_used = true;
    for (int64_t row = seed->first; row <= seed->last; row++)
      vring_table_append(&made, (double[]){point_at(&all, row), 0});
    int64_t forward = seed->last - seed->first + extend(&all, first, &made);
    reverse_from(first, &made);
    forward -= extend(&all, first, &made);
    if (forward >= 0) reverse_from(first, &made);
    TRY(vring_table_status(&made));
    vring_row(&made, first)[1] = 1;
  }
  vring_table_move(route, &made);
  return VRING_OK;
}
