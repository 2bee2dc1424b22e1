/* Reading a table's rows by global index, wherever they are.
 *
 * Not by PetscSF: that of PETSc 3.18 hung in a broadcast of such rows under the address sanitizer. */
#ifndef VRING_PARALLEL_LOOKUP_H
#define VRING_PARALLEL_LOOKUP_H

#include "parallel/route.h"

typedef struct {
  vring_route route; /* of the questions for rows on other ranks */
  vring_table asked; /* the global indices that other ranks want from here */
  vring_scratch memory;
  int32_t *place; /* of each wanted row: its row here, or less than 0 for answer -1 - place */
  int64_t count;
} vring_lookup;

#define LOOKUP(name) RELEASED_BY(vring_lookup_free) vring_lookup name = {0}

/* Collective. Plans to read `count` rows from tables that are spread like `layout`. */
vring_status vring_lookup_create(vring_team *team, const vring_table *layout, const int64_t *indices,
                                 int64_t count, vring_lookup *lookup);
/* Collective. Replaces `rows` by the planned rows of `table`. */
vring_status vring_lookup_fetch(vring_team *team, const vring_lookup *lookup, const vring_table *table,
                                vring_table *rows);
void vring_lookup_free(vring_lookup *lookup);

/* Collective. Moves rows between ranks, keeping their order, so that this rank holds `count`,
 * or an equal block. */
vring_status vring_table_recut(vring_team *team, vring_table *table, int64_t count);
vring_status vring_table_balance(vring_team *team, vring_table *table);
/* Collective. Puts the rows of `more` after those of `table`, in equal blocks, and frees `more`. */
vring_status vring_table_concatenate(vring_team *team, vring_table *table, vring_table *more);

#endif
