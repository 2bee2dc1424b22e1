#include "elements/grid/placement.h"

#include <stdlib.h>

#include "mesh/grid/grid.h"
#include "parallel/blocks.h"
#include "parallel/cuts.h"
#include "parallel/route.h"

static double node_of(const vring_table *rows, int64_t i) {
  return ((const vring_particle *)vring_row(rows, i))->node;
}

static int by_node(const void *left, const void *right) {
  return compare_reals(((const vring_particle *)left)->node, ((const vring_particle *)right)->node);
}

static void sort_own(vring_table *rows) {
  int64_t sorted = 1;
  while (sorted < rows->count && node_of(rows, sorted - 1) <= node_of(rows, sorted)) sorted++;
  if (sorted < rows->count)
    qsort(rows->values, (size_t)rows->count, (size_t)rows->width * sizeof(double), by_node);
}

/* Both are sorted. From the end, so that it works in place. */
static vring_status merge(vring_table *rows, const vring_table *more) {
  vring_table_reserve(rows, rows->count + more->count);
  TRY(vring_table_status(rows));
  int64_t own = rows->count;
  rows->count += more->count;
  for (int64_t left = more->count; left > 0;) {
    double *place = vring_row(rows, own + left - 1);
    const bool takes_own = own > 0 && node_of(rows, own - 1) > node_of(more, left - 1);
    vring_copy_row(place, takes_own ? vring_row(rows, --own) : vring_row(more, --left), rows->width);
  }
  return VRING_OK;
}

static vring_status move_to_owners(vring_comm *comm, const int *owners, vring_table *rows) {
  const int width = rows->width;
  int64_t leaving = 0;
  for (int64_t i = 0; i < rows->count; i++) leaving += owners[i] != comm->rank;
  TABLE(moving);
  TRY(vring_table_create_unset(&moving, width + 1, leaving));

  int64_t staying = 0;
  for (int64_t i = 0; i < rows->count; i++) {
    const bool stays = owners[i] == comm->rank;
    double *place = stays ? vring_row(rows, staying++) : vring_row(&moving, i - staying);
    vring_copy_row(place, vring_row(rows, i), width);
    if (!stays) place[width] = owners[i];
  }
  rows->count = staying;

  TRY(vring_table_deliver(comm, &moving));
  sort_own(rows);
  sort_own(&moving);
  TRY(merge(rows, &moving));
  return vring_table_commit(comm, rows);
}

vring_status vring_sort_by_node(vring_comm *comm, vring_table *rows) {
  sort_own(rows);
  if (comm->size == 1) return VRING_OK;

  SCRATCH(scratch);
  vring_curve_key *keys = NEW_UNSET(&scratch, vring_curve_key, rows->count);
  vring_curve_key *cuts = NEW(&scratch, vring_curve_key, comm->size);
  int *owners = NEW_UNSET(&scratch, int, rows->count);
  TRY(vring_scratch_status(&scratch));
  for (int64_t i = 0; i < rows->count; i++) keys[i] = (uint64_t)node_of(rows, i);
  TRY(vring_curve_cut(comm, keys, NULL, rows->count, 1, cuts));
  for (int64_t i = 0; i < rows->count; i++) owners[i] = vring_curve_owner(comm, cuts, keys[i]);
  return move_to_owners(comm, owners, rows);
}

vring_status vring_particles_to_equal_blocks(vring_comm *comm, vring_table *particles) {
  TRY(vring_sort_by_node(comm, particles));
  return vring_table_balance(comm, particles);
}
