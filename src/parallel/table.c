#include "parallel/table.h"

#include <math.h>

static vring_status create(void *allocate(size_t bytes), vring_table *table, int width, int64_t count) {
  vring_table_free(table);
  const size_t bytes = (size_t)(count * width + 1) * sizeof(double);
  double *values = allocate(bytes);
  if (!values) return vring_out_of_memory((double)bytes);
  *table = (vring_table){.values = values,
                         .width = width,
                         .count = count,
                         .first = VRING_UNCOUNTED,
                         .total = VRING_UNCOUNTED,
                         .capacity = count};
  return VRING_OK;
}

vring_status vring_table_create(vring_table *table, int width, int64_t count) {
  return create(vring_allocate, table, width, count);
}

vring_status vring_table_create_unset(vring_table *table, int width, int64_t count) {
  return create(vring_allocate_unset, table, width, count);
}

vring_status vring_table_create_like(vring_table *table, int width, const vring_table *layout) {
  const vring_table shape = *layout;
  TRY(vring_table_create(table, width, shape.count));
  table->first = shape.first;
  table->total = shape.total;
  return VRING_OK;
}

vring_status vring_table_create_blocks(const vring_team *team, vring_table *table, int width, int64_t total) {
  const int64_t first = vring_block_first(team, total, team->rank);
  const int64_t end = vring_block_first(team, total, team->rank + 1);
  return vring_table_create_like(table, width,
                                 &(vring_table){.count = end - first, .first = first, .total = total});
}

vring_status vring_table_columns(const vring_table *table, int column, int width, vring_table *copy) {
  TRY(vring_table_create_like(copy, width, table));
  for (int64_t i = 0; i < table->count; i++)
    vring_copy_row(vring_row(copy, i), vring_row(table, i) + column, width);
  return VRING_OK;
}

void vring_table_reserve(vring_table *table, int64_t capacity) {
  if (table->failed || capacity <= table->capacity) return;
  const size_t row_bytes = (size_t)table->width * sizeof(double);
  double *values =
      vring_reallocate(table->values, (size_t)table->count * row_bytes, (size_t)capacity * row_bytes);
  table->failed = !values;
  if (!values) return;
  table->values = values;
  table->capacity = capacity;
}

vring_status vring_table_status(const vring_table *table) {
  return table->failed ? vring_out_of_memory((double)(table->count + 1) * table->width * sizeof(double))
                       : VRING_OK;
}

/* `counts` has the count of each rank at every `stride`-th place. */
static void note_place(const vring_team *team, const int64_t *counts, int64_t stride, vring_table *table) {
  table->total = 0;
  for (int r = 0; r < team->size; r++) {
    if (r == team->rank) table->first = table->total;
    table->total += counts[r * stride];
  }
}

void vring_table_note_counts(const vring_team *team, vring_table *table) {
  note_place(team, team->counts, 1, table);
}

vring_status vring_table_commit(vring_team *team, vring_table *table) {
  if (table->width > 0) vring_table_reserve(table, 1); /* so that its values are never NULL */
  TRY(vring_table_status(table));
  TRY(vring_allgather_count(team, table->count));
  vring_table_note_counts(team, table);
  return VRING_OK;
}

vring_status vring_table_commit_both(vring_team *team, vring_table *one, vring_table *other) {
  SCRATCH(scratch);
  int64_t *counts = NEW(&scratch, int64_t, 2 * (int64_t)team->size);
  TRY(vring_scratch_status(&scratch));
  TRY(vring_table_status(one));
  TRY(vring_table_status(other));

  const int64_t own[2] = {one->count, other->count};
  TRY(vring_allgather(team, own, sizeof own, counts));
  note_place(team, counts, 2, one);
  note_place(team, counts + 1, 2, other);
  return VRING_OK;
}

void vring_table_move(vring_table *target, vring_table *source) {
  vring_table_free(target);
  *target = *source;
  *source = (vring_table){0};
}

void vring_table_free(vring_table *table) {
  vring_release(table->values);
  *table = (vring_table){0};
}

double vring_table_largest(const vring_table *table, int first_column) {
  double largest = 0;
  for (int64_t i = 0; i < table->count; i++) {
    for (int c = first_column; c < table->width; c++) {
      const double size = fabs(vring_row(table, i)[c]);
      largest = size > largest ? size : largest;
    }
  }
  return largest;
}
