/* Rows of doubles, spread over the ranks in order. Any rank may hold none.
 * Whole numbers (indices, labels) are stored as doubles, which is exact up to 2^53. */
#ifndef VRING_PARALLEL_TABLE_H
#define VRING_PARALLEL_TABLE_H

#include "parallel/team.h"

typedef struct {
  double *values; /* count x width, row after row; owned */
  int width;
  int64_t count;        /* rows on this rank */
  int64_t first, total; /* global index of this rank's first row; rows on all ranks */
  int64_t capacity;
  bool failed; /* an append ran out of memory */
} vring_table;

#define TABLE(name) RELEASED_BY(vring_table_free) vring_table name = {0}
/* The width of a table whose rows are a struct of doubles. */
#define WIDTH_OF(type) ((int)(sizeof(type) / sizeof(double)))

static inline double *vring_row(const vring_table *table, int64_t i) {
  return table->values + i * table->width;
}

/* Collective. Replace the table by zeroed rows: `count` on this rank, or `total` in equal blocks. */
vring_status vring_table_create(const vring_team *team, vring_table *table, int width, int64_t count);
vring_status vring_table_create_blocks(const vring_team *team, vring_table *table, int width, int64_t total);
/* Collective. Replaces `copy` by `width` columns of `table`, from `column` on. */
vring_status vring_table_columns(const vring_team *team, const vring_table *table, int column, int width,
                                 vring_table *copy);

/* Adds a row on this rank, to a table whose width is set. Finish with vring_table_commit. */
void vring_table_append(vring_table *table, const void *row);
/* Makes room for that many rows in all, so that appending need not move them. */
void vring_table_reserve(vring_table *table, int64_t capacity);
/* Collective. Reports a failed append, and brings `first` and `total` up to date with `count`. */
vring_status vring_table_commit(const vring_team *team, vring_table *table);

/* Frees `target`, gives it the rows of `source`, and leaves `source` empty. */
void vring_table_move(vring_table *target, vring_table *source);
void vring_table_free(vring_table *table);

#endif
