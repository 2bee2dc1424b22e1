/* Tables in equal blocks: cutting them so, and reading their rows by global index. All collective.
 *
 * Not by PetscSF: that of PETSc 3.18 hung in a broadcast of such rows under the address sanitizer. */
#ifndef VRING_PARALLEL_BLOCKS_H
#define VRING_PARALLEL_BLOCKS_H

#include "parallel/table.h"

/* Moves rows between ranks, keeping their order, into equal blocks. The table need not be counted. */
vring_status vring_table_balance(vring_team *team, vring_table *table);
/* Puts the rows of `more` after those of `table`, in equal blocks, and frees `more`. Both must be counted. */
vring_status vring_table_concatenate(vring_team *team, vring_table *table, vring_table *more);

/* Replaces `blocks` by `total` rows in equal blocks. Each is the row of `rows` whose last column has its
 * global index, without that column. Frees `rows`. */
vring_status vring_table_place(vring_team *team, vring_table *rows, int64_t total, vring_table *blocks);

/* Replaces `rows` by those of a table in equal blocks that have these global indices. */
vring_status vring_table_look_up(vring_team *team, const vring_table *table, const int64_t *indices,
                                 int64_t count, vring_table *rows);

#endif
