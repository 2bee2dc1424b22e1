#include "parallel/density.h"

#include <stdlib.h>
#include <string.h>

#include "base/maths.h"
#include "parallel/scratch.h"

/* Distances are binned by their exponent and four leading bits, from 2^-64 to 2^64. */
enum { CENTRES = 15, BIN_SHIFT = 48, BINS = 128 * 16, FIRST_BIN = (1023 - 64) * 16 };

static int bin_of(double distance) {
  uint64_t bits = 0;
  memcpy(&bits, &distance, sizeof bits);
  return (int)min64(max64((int64_t)(bits >> BIN_SHIFT) - FIRST_BIN, 0), BINS - 1);
}

static double end_of_bin(int bin) {
  const uint64_t bits = (uint64_t)(bin + 1 + FIRST_BIN) << BIN_SHIFT;
  double distance = 0;
  memcpy(&distance, &bits, sizeof bits);
  return distance;
}

static int by_value(const void *a, const void *b) {
  return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

vring_status vring_typical_box(const vring_team *team, int dimension, const vring_table *points, double count,
                               double *side) {
  *side = INFINITY;
  if ((double)points->total <= count) return VRING_OK;
  double centre[CENTRES][3] = {{0}};
  double sides[CENTRES];
  for (int c = 0; c < CENTRES; c++) {
    const int64_t i = (int64_t)(scramble((uint64_t)c + 1) % (uint64_t)points->total) - points->first;
    if (i >= 0 && i < points->count)
      memcpy(centre[c], vring_row(points, i), (size_t)dimension * sizeof(double));
  }
  TRY(vring_sum(team, centre[0], 3 * CENTRES));
  SCRATCH(scratch);
  double *histogram = NEW(&scratch, double, (int64_t)CENTRES *BINS);
  TRY(vring_scratch_agree(team, &scratch));
  const uint64_t thinning = count >= 128 ? 4 : 1;
  for (int64_t i = 0; i < points->count; i++) {
    if (scramble((uint64_t)(points->first + i)) % thinning != 0) continue;
    for (int c = 0; c < CENTRES; c++) {
      double distance = 0;
      for (int d = 0; d < dimension; d++) {
        const double along = fabs(vring_row(points, i)[d] - centre[c][d]);
        distance = along > distance ? along : distance;
      }
      histogram[c * BINS + bin_of(distance)] += (double)thinning;
    }
  }
  TRY(vring_sum(team, histogram, CENTRES * BINS));
  for (int c = 0; c < CENTRES; c++) {
    int bin = 0;
    for (double within = 0; bin < BINS - 1 && (within += histogram[c * BINS + bin]) < count;) bin++;
    sides[c] = 2 * end_of_bin(bin);
  }
  qsort(sides, CENTRES, sizeof *sides, by_value);
  *side = sides[CENTRES / 3]; /* below the median, since cubes at the edge of the points are part empty */
  return VRING_OK;
}
