#include "parallel/curve.h"

#include <stdlib.h>

#include "base/maths.h"
#include "parallel/scratch.h"

enum { HALF = VRING_LAST_LEVEL / 2 };

/* Puts the low 20 bits of x at every second or third place. */
static uint64_t spread_bits(int dimension, uint64_t x) {
  x &= (1U << HALF) - 1;
  if (dimension == 2) {
    x = (x | x << 16) & 0x0000ffff0000ffff;
    x = (x | x << 8) & 0x00ff00ff00ff00ff;
    x = (x | x << 4) & 0x0f0f0f0f0f0f0f0f;
    x = (x | x << 2) & 0x3333333333333333;
    return (x | x << 1) & 0x5555555555555555;
  }
  x = (x | x << 32) & 0x001f00000000ffff;
  x = (x | x << 16) & 0x001f0000ff0000ff;
  x = (x | x << 8) & 0x100f00f00f00f00f;
  x = (x | x << 4) & 0x10c30c30c30c30c3;
  return (x | x << 2) & 0x1249249249249249;
}

vring_curve_key vring_key_of_cell(int dimension, const int64_t *cell) {
  uint64_t high = 0;
  uint64_t low = 0;
  for (int d = 0; d < dimension; d++) {
    high |= spread_bits(dimension, (uint64_t)cell[d] >> HALF) << d;
    low |= spread_bits(dimension, (uint64_t)cell[d]) << d;
  }
  return (vring_curve_key)high << (dimension * HALF) | low;
}

void vring_cell_of_key(int dimension, vring_curve_key key, int64_t *cell) {
  for (int d = 0; d < dimension; d++) cell[d] = 0;
  for (int bit = 0; key != 0; bit++)
    for (int d = 0; d < dimension; d++, key >>= 1) cell[d] |= (int64_t)(key & 1) << bit;
}

vring_curve_key vring_key_of_point(const vring_frame *frame, const double *position) {
  const double cells = (double)((int64_t)1 << VRING_LAST_LEVEL);
  int64_t cell[3];
  for (int d = 0; d < frame->dimension; d++) {
    const double place = (position[d] - frame->origin[d]) / frame->size * cells;
    cell[d] = (int64_t)(place > 0 ? (place < cells ? place : cells - 1) : 0);
  }
  return vring_key_of_cell(frame->dimension, cell);
}

int64_t vring_keys_below(const vring_curve_key *keys, int64_t count, vring_curve_key key) {
  int64_t low = 0;
  int64_t high = count;
  while (low < high) {
    const int64_t middle = (low + high) / 2;
    if (keys[middle] < key)
      low = middle + 1;
    else
      high = middle;
  }
  return low;
}

int vring_compare_keys(const void *a, const void *b) {
  const vring_curve_key first = *(const vring_curve_key *)a;
  const vring_curve_key second = *(const vring_curve_key *)b;
  return (first > second) - (first < second);
}

int64_t vring_keys_distinct(vring_curve_key *keys, int64_t count) {
  qsort(keys, (size_t)count, sizeof *keys, vring_compare_keys);
  int64_t kept = 0;
  for (int64_t i = 0; i < count; i++)
    if (i == 0 || keys[i] != keys[kept - 1]) keys[kept++] = keys[i];
  return kept;
}

/* Finds each cut one bit at a time, from the highest that any key has. */
vring_status vring_curve_cut(const vring_team *team, const vring_curve_key *keys, const double *running,
                             int64_t count, vring_curve_key *cuts) {
  SCRATCH(scratch);
  double *below = NEW(&scratch, double, team->size);
  double total = running ? running[count] : (double)count;
  double bits = 0;
  bool *settled = NEW(&scratch, bool, team->size);
  TRY(vring_scratch_agree(team, &scratch));
  while (count > 0 && keys[count - 1] >> (int)bits != 0) bits++;
  TRY(vring_sum(team, &total, 1));
  TRY(vring_max(team, &bits, 1));
  const double share = total / team->size;
  for (int r = 0; r < team->size; r++) {
    cuts[r] = 0;
    settled[r] = r == 0;
  }
  for (int bit = (int)bits - 1, open = team->size - 1; bit >= 0 && open > 0; bit--) {
    const vring_curve_key step = (vring_curve_key)1 << bit;
    for (int r = 0; r < team->size; r++) {
      const int64_t i = vring_keys_below(keys, count, cuts[r] + step);
      below[r] = running ? running[i] : (double)i;
    }
    TRY(vring_sum(team, below, team->size));
    for (int r = 0; r < team->size; r++) {
      if (settled[r]) continue;
      settled[r] = fabs(below[r] - r * share) <= fmax(1e-3 * share, 0.5);
      open -= settled[r];
      if (settled[r] || below[r] < r * share) cuts[r] += step;
    }
  }
  for (int r = 1; r < team->size; r++) cuts[r] = cuts[r] < cuts[r - 1] ? cuts[r - 1] : cuts[r];
  return VRING_OK;
}

vring_status vring_bounds(const vring_team *team, int dimension, const vring_table *first,
                          const vring_table *second, double low[3], double high[3]) {
  double extreme[6] = {-INFINITY, -INFINITY, -INFINITY, -INFINITY, -INFINITY, -INFINITY};
  const vring_table *tables[2] = {first, second};
  for (int t = 0; t < 2; t++) {
    for (int64_t i = 0; i < tables[t]->count; i++) {
      for (int d = 0; d < dimension && d < 3; d++) {
        const double x = vring_row(tables[t], i)[d];
        if (x > extreme[d]) extreme[d] = x;
        if (-x > extreme[3 + d]) extreme[3 + d] = -x;
      }
    }
  }
  TRY(vring_max(team, extreme, 6));
  for (int d = 0; d < dimension && d < 3; d++) {
    high[d] = extreme[d];
    low[d] = -extreme[3 + d];
  }
  return VRING_OK;
}
