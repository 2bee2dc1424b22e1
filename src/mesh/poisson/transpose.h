/* How the ranks of a row or a column of blocks trade stretches of nodes for stretches of modes.
 *
 * Each message is a stack of sheets. Long ones travel in batches of sheets, so that one batch is on its way
 * while the next is made, or the one before is used. */
#ifndef VRING_MESH_POISSON_TRANSPOSE_H
#define VRING_MESH_POISSON_TRANSPOSE_H

#include "mesh/grid/index_range.h"
#include "parallel/overlap.h"

/* What a rank holds before a transposition, or after it. Its messages count doubles. */
typedef struct {
  double *values;
  vring_messages messages;
  int *sheets; /* in each of those */
} vring_pencils;

typedef struct {
  vring_comm *comm;
  vring_pencils before, after;
  int batches; /* the same on all ranks */

} vring_transposition;

/* Loops over this rank's sheets, and work that has nothing to do with them. Any may be left out. */
typedef struct {
  vring_tasks make, use;
  vring_tasks *other;
  int64_t other_count; /* of those to do */
} vring_transposition_work;

/* Collective on the row or the column. `back` goes from after to before. */
vring_status vring_transpose(const vring_transposition *plan, bool back, vring_transposition_work work);

#endif
