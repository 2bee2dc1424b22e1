#include "input/data/chains.h"

#include <stdlib.h>

#include "base/maths.h"
#include "base/scratch.h"

typedef struct {
  int64_t first, last; /* rows of the route */
} line;

/* One end of a line, with all that a walk along a segment needs. Ends are sorted by their points, so a walk
 * through points that are numbered in order stays in the cache. */
typedef struct {
  int64_t line;
  int64_t steps; /* along the line to its other end; negative from its last */
  double other_point;
} line_end;

/* The ends at a point that have not been looked at. */
typedef struct {
  int64_t next, stop;
} end_range;

typedef struct {
  const vring_table *route;
  line *lines;
  bool *is_used; /* by line */
  line_end *ends;
  end_range *ends_at; /* by point */
  int64_t count;      /* of lines */
} graph;

static double point_at(const graph *all, int64_t row) { return *vring_row(all->route, row); }

static end_range *ends_at_row(const graph *all, int64_t row) {
  return &all->ends_at[(int64_t)point_at(all, row)];
}

/* A lone vertex goes on with what follows it. */
static void list_lines(graph *all) {
  for (int64_t row = 0; row < all->route->count; row++) {
    const bool follows_vertex = row == 1 || (row > 1 && vring_row(all->route, row - 1)[1] != 0);
    if (row == 0 || (vring_row(all->route, row)[1] != 0 && !follows_vertex))
      all->lines[all->count++].first = row;
    all->lines[all->count - 1].last = row;
  }
}

/* By counting sort, which keeps the lines at a point in their order. */
static void list_ends(const graph *all, int64_t points) {
  for (const line *own = all->lines; own < all->lines + all->count; own++) {
    ends_at_row(all, own->first)->stop++;
    ends_at_row(all, own->last)->stop++;
  }
  for (int64_t point = 0, start = 0; point < points; point++) {
    const int64_t count = all->ends_at[point].stop;
    all->ends_at[point] = (end_range){.next = start, .stop = start};
    start += count;
  }
  for (int64_t l = 0; l < all->count; l++) {
    const line own = all->lines[l];
    all->ends[ends_at_row(all, own.first)->stop++] =
        (line_end){.line = l, .steps = own.last - own.first, .other_point = point_at(all, own.last)};
    all->ends[ends_at_row(all, own.last)->stop++] =
        (line_end){.line = l, .steps = own.first - own.last, .other_point = point_at(all, own.first)};
  }
}

/* The first end of an unused line at the point; NULL if there is none. */
static const line_end *free_end_at(const graph *all, double point) {
  for (end_range *range = &all->ends_at[(int64_t)point]; range->next < range->stop; range->next++)
    if (!all->is_used[all->ends[range->next].line]) return &all->ends[range->next];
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
    const line_end *end =
        made->count > first + 1 && point == *vring_row(made, first) ? NULL : free_end_at(all, point);
    if (!end) break;
    all->is_used[end->line] = true;
    const line *along = &all->lines[end->line];
    for (int64_t n = 1; n < llabs(end->steps); n++)
      vring_table_append(made,
                         (double[]){point_at(all, end->steps > 0 ? along->first + n : along->last - n), 0});
    if (end->steps != 0) vring_table_append(made, (double[]){end->other_point, 0});
    forward += end->steps;
  }
  return forward;
}

vring_status vring_chain_lines(vring_table *route) {
  SCRATCH(scratch);
  int64_t points = 0;
  int64_t lines = 1;
  for (int64_t row = 0; row < route->count; row++) {
    points = max64(points, (int64_t)*vring_row(route, row) + 1);
    lines += vring_row(route, row)[1] != 0;
  }
  graph all = {.route = route,
               .lines = NEW_UNSET(&scratch, line, lines),
               .is_used = NEW(&scratch, bool, lines),
               .ends = NEW_UNSET(&scratch, line_end, 2 * lines),
               .ends_at = NEW(&scratch, end_range, points)};
  TRY(vring_scratch_status(&scratch));
  list_lines(&all);
  list_ends(&all, points);

  TABLE(made);
  TRY(vring_table_create(&made, 2, 0));
  for (const line *seed = all.lines; seed < all.lines + all.count; seed++) {
    if (all.is_used[seed - all.lines]) continue;
    const int64_t first = made.count;
    all.is_used[seed - all.lines] = true;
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
