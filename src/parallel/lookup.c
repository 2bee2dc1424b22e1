#include "parallel/lookup.h"

#include <petscsf.h>

#include "base/maths.h"
#include "parallel/petsc.h"
#include "parallel/scratch.h"

/* The last rank whose first row is at or before `index`, which skips empty ranks. */
static int owner_of(const int64_t *firsts, int ranks, int64_t index) {
  int low = 0, high = ranks;
  while (high - low > 1) {
    const int middle = (low + high) / 2;
    *(firsts[middle] <= index ? &low : &high) = middle;
  }
  return low;
}

vring_status vring_lookup_create(const vring_team *team, const vring_table *layout, const int64_t *indices,
                                 int64_t count, vring_lookup *lookup) {
  vring_lookup_free(lookup);
  SCRATCH(scratch);
  int64_t *firsts = NEW(&scratch, int64_t, team->size);
  /* Rank and local row, since PetscInt may be too narrow for a global index. */
  PetscSFNode *places = NEW(&scratch, PetscSFNode, count);
  TRY(vring_scratch_agree(team, &scratch));
  TRY_MPI(MPI_Allgather(&layout->first, 1, MPI_INT64_T, firsts, 1, MPI_INT64_T, team->comm));
  for (int64_t i = 0; i < count; i++) {
    places[i].rank = owner_of(firsts, team->size, indices[i]);
    places[i].index = (PetscInt)(indices[i] - firsts[places[i].rank]);
  }
  lookup->count = count;
  TRY_PETSC(PetscSFCreate(team->comm, &lookup->graph));
  TRY(vring_agree(
      team, vring_petsc_status(PetscSFSetGraph(lookup->graph, (PetscInt)layout->count, (PetscInt)count, NULL,
                                               PETSC_COPY_VALUES, places, PETSC_COPY_VALUES))));
  TRY_PETSC(PetscSFSetUp(lookup->graph));
  return VRING_OK;
}

vring_status vring_lookup_fetch(vring_team *team, const vring_lookup *lookup, const vring_table *table,
                                vring_table *rows) {
  TIMED(team, VRING_PHASE_COMMUNICATION);
  TRY(vring_table_create(team, rows, table->width, lookup->count));
  MPI_Datatype row = MPI_DATATYPE_NULL;
  TRY_MPI(MPI_Type_contiguous(table->width, MPI_DOUBLE, &row));
  TRY_MPI(MPI_Type_commit(&row));
  TRY_PETSC(PetscSFBcastBegin(lookup->graph, row, table->values, rows->values, MPI_REPLACE));
  TRY_PETSC(PetscSFBcastEnd(lookup->graph, row, table->values, rows->values, MPI_REPLACE));
  TRY_MPI(MPI_Type_free(&row));
  return VRING_OK;
}

void vring_lookup_free(vring_lookup *lookup) {
  if (lookup->graph) (void)PetscSFDestroy(&lookup->graph);
  *lookup = (vring_lookup){0};
}

vring_status vring_table_recut(vring_team *team, vring_table *table, int64_t count) {
  bool uneven = count != table->count;
  TRY(vring_any(team, &uneven));
  if (!uneven) return VRING_OK;
  int64_t first = 0;
  TRY(vring_share_count(team, count));
  for (int r = 0; r < team->rank; r++) first += team->counts[r];
  SCRATCH(scratch);
  int64_t *indices = NEW(&scratch, int64_t, count);
  TRY(vring_scratch_agree(team, &scratch));
  for (int64_t i = 0; i < count; i++) indices[i] = first + i;
  LOOKUP(lookup);
  TABLE(rows);
  TRY(vring_lookup_create(team, table, indices, count, &lookup));
  TRY(vring_lookup_fetch(team, &lookup, table, &rows));
  vring_table_move(table, &rows);
  return VRING_OK;
}

vring_status vring_table_balance(vring_team *team, vring_table *table) {
  const int64_t first = vring_block_first(team, table->total, team->rank);
  return vring_table_recut(team, table, vring_block_first(team, table->total, team->rank + 1) - first);
}

vring_status vring_table_concatenate(vring_team *team, vring_table *table, vring_table *more) {
  const int64_t total = table->total + more->total, seam = table->total;
  const int64_t first = vring_block_first(team, total, team->rank),
                end = vring_block_first(team, total, team->rank + 1);
  TRY(vring_table_recut(team, table, min64(end, seam) - min64(first, seam)));
  TRY(vring_table_recut(team, more, max64(end, seam) - max64(first, seam)));
  if (seam == 0) {
    vring_table_move(table, more);
    return VRING_OK;
  }
  for (int64_t i = 0; i < more->count; i++) vring_table_append(table, vring_row(more, i));
  vring_table_free(more);
  return vring_table_commit(team, table);
}
