#include "parallel/table.h"

#include <stdlib.h>
#include <string.h>

#include "parallel/scratch.h"

vring_status vring_table_create(const vring_team *team, vring_table *table, int width, int64_t count) {
  vring_table_free(table);
  *table = (vring_table){.width = width, .count = count, .capacity = count};
  table->values = vring_allocate((size_t)(count * width + 1) * sizeof(double));
  table->failed = !table->values;
  return vring_table_commit(team, table);
}

vring_status vring_table_create_blocks(const vring_team *team, vring_table *table, int width, int64_t total) {
  const int64_t first = vring_block_first(team, total, team->rank);
  return vring_table_create(team, table, width, vring_block_first(team, total, team->rank + 1) - first);
}

vring_status vring_table_columns(const vring_team *team, const vring_table *table, int column, int width,
                                 vring_table *copy) {
  TRY(vring_table_create(team, copy, width, table->count));
  for (int64_t i = 0; i < table->count; i++)
    for (int c = 0; c < width; c++) vring_row(copy, i)[c] = vring_row(table, i)[column + c];
  return VRING_OK;
}

void vring_table_reserve(vring_table *table, int64_t capacity) {
  if (table->failed || capacity <= table->capacity) return;
  double *values = realloc(table->values, (size_t)(capacity * table->width) * sizeof(double));
  table->failed = !values;
  if (values) {
    table->values = values;
    table->capacity = capacity;
  }
}

void vring_table_append(vring_table *table, const void *row) {
  if (table->count == table->capacity) vring_table_reserve(table, table->capacity + table->capacity / 2 + 64);
  if (!table->failed) memcpy(vring_row(table, table->count++), row, (size_t)table->width * sizeof(double));
}

vring_status vring_table_commit(const vring_team *team, vring_table *table) {
  if (!table->values && !table->failed) table->failed = !(table->values = malloc(sizeof(double)));
  TRY(vring_share_count(team, table->failed ? -1 : table->count));
  table->total = 0;
  for (int r = 0; r < team->size; r++) {
    if (team->counts[r] < 0)
      return vring_agree(team, table->failed
                                   ? vring_out_of_memory((double)table->count * table->width * sizeof(double))
                                   : VRING_OK);
    if (r == team->rank) table->first = table->total;
    table->total += team->counts[r];
  }
  return VRING_OK;
}

void vring_table_move(vring_table *target, vring_table *source) {
  vring_table_free(target);
  *target = *source;
  *source = (vring_table){0};
}

void vring_table_free(vring_table *table) {
  free(table->values);
  *table = (vring_table){0};
}
