#include "parallel/curve.h"

#include <stdlib.h>

#include "base/maths.h"
#include "parallel/threads.h"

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

double vring_box_centre(const vring_frame *frame, vring_curve_key key, int level, double *centre) {
  const double side = ldexp(frame->size, -level);
  int64_t cell[3];
  vring_cell_of_key(frame->dimension, key, cell);
  for (int d = 0; d < frame->dimension; d++) centre[d] = frame->origin[d] + ((double)cell[d] + 0.5) * side;
  return side;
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

typedef struct {
  const vring_frame *frame;
  const vring_table *rows;
  vring_keyed_row *items;
  vring_table *sorted;
  vring_curve_key *keys;
  int32_t *origins;
} sorting;

static void find_keys(const void *context, vring_chunk chunk) {
  const sorting *sort = context;
  for (int64_t i = chunk.begin; i < chunk.end; i++)
    sort->items[i] =
        (vring_keyed_row){.key = vring_key_of_point(sort->frame, vring_row(sort->rows, i)), .row = i};
}

static void move_rows(const void *context, vring_chunk chunk) {
  const sorting *sort = context;
  for (int64_t i = chunk.begin; i < chunk.end; i++) {
    sort->keys[i] = sort->items[i].key;
    if (sort->origins) sort->origins[i] = (int32_t)sort->items[i].row;
    vring_copy_row(vring_row(sort->sorted, i), vring_row(sort->rows, sort->items[i].row), sort->rows->width);
  }
}

vring_status vring_curve_sort(const vring_frame *frame, int threads, vring_table *rows, vring_curve_key *keys,
                              int32_t *origins) {
  SCRATCH(scratch);
  SCRATCH(spare_memory);
  vring_keyed_row *items = NEW_UNSET(&scratch, vring_keyed_row, rows->count);
  vring_keyed_row *spare = NEW_UNSET(&spare_memory, vring_keyed_row, rows->count);
  TRY(vring_scratch_status(&scratch));
  TRY(vring_scratch_status(&spare_memory));

  enum { GRAIN = 4096 };
  TABLE(sorted);
  const sorting sort = {
      .frame = frame, .rows = rows, .items = items, .sorted = &sorted, .keys = keys, .origins = origins};
  vring_for_chunks(threads, 0, rows->count, GRAIN, find_keys, &sort);
  vring_radix_sort(items, spare, rows->count);
  vring_scratch_free(&spare_memory);

  TRY(vring_table_create_unset(&sorted, rows->width, rows->count));
  vring_for_chunks(threads, 0, rows->count, GRAIN, move_rows, &sort);
  vring_table_move(rows, &sorted);
  return VRING_OK;
}
