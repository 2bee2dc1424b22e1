/* Sources and targets in single precision, about the centre of the targets and in units of their extent, so
 * that neither the user's origin nor the user's units cost a digit. */
#ifndef VRING_KERNELS_SIMD_LOCAL_FRAME_H
#define VRING_KERNELS_SIMD_LOCAL_FRAME_H

#include "base/maths.h"
#include "kernels/simd/vocabulary.h"

/* A list of sources is filled up with one that has no strength, which stands past all others. */
enum { LOCAL_SOURCES = 1024, NO_SOURCE = LOCAL_SOURCES, LOCAL_ROOM = LOCAL_SOURCES + 16 };

/* Within these, in the frame's unit, no power of a distance that the loops form leaves a float's range. */
#define LEAST_DELTA 1e-4
#define FARTHEST_SOURCE 1e5

/* Both units are powers of 2. */
typedef struct {
  double centre[3];
  double length, strength;
  double extent; /* of the targets from the centre, in the frame's unit */
} local_frame;

/* A coordinate is x + rest, so that a close pair's difference keeps its digits. */
typedef struct {
  _Alignas(fvec) float x[3][LOCAL_ROOM], rest[3][LOCAL_ROOM];
  float strength[6][LOCAL_ROOM]; /* alpha, then alpha cross x */
  int count;
} local_sources;

/* Vectors of targets that are summed together. More would leave too many lanes of a leaf's last tile idle. */
enum { SINGLE_TILE = FLOAT_LANES < 16 ? 2 : 1 };

typedef struct {
  float low[3], high[3];
} local_box;

/* A target in each lane. */
typedef struct {
  fvec x[3], rest[3];
} local_targets;

static local_frame frame_around(const double *targets, int64_t count, double delta) {
  local_frame frame = {0};
  for (int d = 0; d < 3; d++) {
    double low = targets[d];
    double high = targets[d];
    for (int64_t i = 1; i < count; i++) {
      low = targets[3 * i + d] < low ? targets[3 * i + d] : low;
      high = targets[3 * i + d] > high ? targets[3 * i + d] : high;
    }
    frame.centre[d] = (low + high) / 2;
    frame.extent = fmax(frame.extent, (high - low) / 2);
  }
  frame.length = power_of_2_above(fmax(frame.extent, delta));
  frame.extent /= frame.length;
  return frame;
}

INLINE vec vec_size(vec x) { return vec_max(x, -x); }

INLINE double largest_lane(vec x) {
  double largest = x[0];
  for (int l = 1; l < LANES; l++) largest = x[l] > largest ? x[l] : largest;
  return largest;
}

INLINE void split_coordinate(const local_frame *frame, int d, vec x, float *leading, float *rest) {
  const vec local = (x - frame->centre[d]) * (1 / frame->length);
  const half_fvec narrow = vec_narrow(local);
  *(half_fvec *)leading = narrow;
  *(half_fvec *)rest = vec_narrow(local - vec_widen(narrow));
}

/* The rows from `first` on as columns. Those past `count` repeat the first, with no strength. */
INLINE void load_sources(const double *rows, int first, int count, vec column[VRING_PIECE_TERMS]) {
  const double *row[LANES];
  double padded[LANES][VRING_PIECE_TERMS];
  UNROLLED for (int l = 0; l < LANES; l++) row[l] = rows + 6 * (first + l);
  if (first + LANES >= count) { /* the transposition reads past a row */
    memset(padded, 0, sizeof padded);
    for (int l = 0; l < LANES; l++) {
      memcpy(padded[l], rows, 3 * sizeof *rows);
      if (first + l < count) memcpy(padded[l], rows + 6 * (first + l), 6 * sizeof *rows);
    }
    UNROLLED for (int l = 0; l < LANES; l++) row[l] = padded[l];
  }
  vec_transpose_rows(row, column);
}

/* Also sets the frame's unit of strength. Returns whether the sources are within its range. */
static bool localise_sources(const double *rows, int count, local_frame *restrict frame,
                             local_sources *restrict local) {
  _Alignas(vec) double alpha[3][LOCAL_SOURCES];
  const int filled = (count + FLOAT_LANES - 1) / FLOAT_LANES * FLOAT_LANES;
  vec strongest = {0};
  for (int j = 0; j < filled; j += LANES) {
    vec column[VRING_PIECE_TERMS];
    load_sources(rows, j, count, column);
    UNROLLED for (int d = 0; d < 3; d++) {
      split_coordinate(frame, d, column[d], &local->x[d][j], &local->rest[d][j]);
      *(vec *)&alpha[d][j] = column[3 + d];
    }
    strongest =
        vec_max(vec_max(vec_max(vec_size(column[3]), vec_size(column[4])), vec_size(column[5])), strongest);
  }
  frame->strength = power_of_2_above(largest_lane(strongest));

  for (int d = 0; d < 3; d++) {
    for (int j = 0; j < filled; j += LANES)
      *(half_fvec *)&local->strength[d][j] = vec_narrow(*(const vec *)&alpha[d][j] * (1 / frame->strength));
    local->x[d][NO_SOURCE] = FARTHEST_SOURCE;
    local->rest[d][NO_SOURCE] = 0;
    local->strength[d][NO_SOURCE] = 0;
    local->strength[3 + d][NO_SOURCE] = 0;
  }

  fvec farthest2 = {0};
  for (int j = 0; j < filled; j += FLOAT_LANES) {
    fvec x[3];
    fvec a[3];
    UNROLLED for (int d = 0; d < 3; d++) {
      x[d] = *(const fvec *)&local->x[d][j];
      a[d] = *(const fvec *)&local->strength[d][j];
    }
    UNROLLED for (int d = 0; d < 3; d++) * (fvec *)&local->strength[3 + d][j] =
        a[(d + 1) % 3] * x[(d + 2) % 3] - a[(d + 2) % 3] * x[(d + 1) % 3];
    farthest2 = fvec_max(x[0] * x[0] + x[1] * x[1] + x[2] * x[2], farthest2);
  }
  local->count = count;
  return fvec_lanes_below(fvec_all(FARTHEST_SOURCE * FARTHEST_SOURCE), farthest2) == 0;
}

/* Fills a tile, whose spare lanes repeat the first target. Returns the box around it. */
static local_box localise_targets(const local_frame *frame, const double *rows, int count,
                                  local_targets *tile) {
  enum { SIZE = SINGLE_TILE * FLOAT_LANES };
  local_box box;
  for (int d = 0; d < 3; d++) {
    _Alignas(vec) double x[SIZE];
    _Alignas(fvec) float leading[SIZE];
    _Alignas(fvec) float rest[SIZE];
    for (int l = 0; l < SIZE; l++) x[l] = rows[3 * (l < count ? l : 0) + d];
    for (int l = 0; l < SIZE; l += LANES)
      split_coordinate(frame, d, *(const vec *)&x[l], leading + l, rest + l);
    for (int v = 0; v < SINGLE_TILE; v++) {
      tile[v].x[d] = ((const fvec *)leading)[v];
      tile[v].rest[d] = ((const fvec *)rest)[v];
    }

    float low = leading[0];
    float high = leading[0];
    for (int l = 1; l < count; l++) {
      low = leading[l] < low ? leading[l] : low;
      high = leading[l] > high ? leading[l] : high;
    }
    box.low[d] = low;
    box.high[d] = high;
  }
  return box;
}

/* Sources are taken so many at a time. */
enum { SOURCES_AT_ONCE = 4 };

typedef struct {
  uint16_t items[LOCAL_ROOM];
  int count; /* a multiple of SOURCES_AT_ONCE */
} source_list;

INLINE void end_list(source_list *list, uint16_t *end) {
  for (int i = 0; i < SOURCES_AT_ONCE; i++) end[i] = NO_SOURCE;
  list->count = (int)(end - list->items + SOURCES_AT_ONCE - 1) / SOURCES_AT_ONCE * SOURCES_AT_ONCE;
}

/* Lists the sources that are closer than `radius` to the targets' box, and unless `distant` is NULL the rest.
 */
INLINE void part_sources(const local_sources *restrict sources, const local_box *restrict targets,
                         float radius, source_list *restrict close, source_list *restrict distant) {
  uint16_t *close_end = close->items;
  uint16_t *distant_end = distant ? distant->items : NULL;
  const int count = sources->count;
  for (int j = 0; j < count; j += FLOAT_LANES) {
    fvec gap[3];
    UNROLLED for (int d = 0; d < 3; d++) {
      const fvec x = *(const fvec *)&sources->x[d][j];
      gap[d] = x - fvec_min(fvec_max(x, fvec_all(targets->low[d])), fvec_all(targets->high[d]));
    }
    const unsigned present = (1U << (count - j < FLOAT_LANES ? count - j : FLOAT_LANES)) - 1;
    const unsigned within =
        fvec_lanes_below(gap[0] * gap[0] + gap[1] * gap[1] + gap[2] * gap[2], fvec_all(radius * radius));
    close_end = list_lanes(within & present, j, close_end);
    if (distant) distant_end = list_lanes(~within & present, j, distant_end);
  }
  end_list(close, close_end);
  if (distant) end_list(distant, distant_end);
}

#endif
