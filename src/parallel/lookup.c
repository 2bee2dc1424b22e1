#include "parallel/lookup.h"

#include <string.h>

#include "base/maths.h"

/* The last rank whose first row is at or before `index`, which skips empty ranks. */
static int owner_of(const int64_t *firsts, int ranks, int64_t index) {
  int low = 0;
  int high = ranks;
  while (high - low > 1) {
    const int middle = (low + high) / 2;
    *(firsts[middle] <= index ? &low : &high) = middle;
  }
  return low;
}

vring_status vring_lookup_create(vring_team *team, const vring_table *layout, const int64_t *indices,
                                 int64_t count, vring_lookup *lookup) {
  vring_lookup_free(lookup);
  SCRATCH(scratch);
  TABLE(questions);
  lookup->count = count;
  lookup->place = NEW(&lookup->memory, int32_t, count);
  TRY(vring_scratch_agree(team, &lookup->memory));
  questions.width = 1;
  for (int64_t i = 0; i < count; i++) {
    const int64_t row = indices[i] - layout->first;
    const bool here = row >= 0 && row < layout->count;
    lookup->place[i] = (int32_t)(here ? row : -1 - questions.count);
    if (!here) vring_table_append(&questions, &(double){(double)indices[i]});
  }
  TRY(vring_table_commit(team, &questions));
  int *owners = NEW(&scratch, int, questions.count);
  TRY(vring_scratch_agree(team, &scratch));
  TRY(vring_share_count(team, layout->first));
  for (int64_t i = 0; i < questions.count; i++)
    owners[i] = owner_of(team->counts, team->size, (int64_t)questions.values[i]);
  TRY(vring_route_create(team, owners, questions.count, &lookup->route));
  return vring_route_send(team, &lookup->route, &questions, &lookup->asked);
}

vring_status vring_lookup_fetch(vring_team *team, const vring_lookup *lookup, const vring_table *table,
                                vring_table *rows) {
  const size_t bytes = (size_t)table->width * sizeof(double);
  TABLE(answers);
  TRY(vring_table_create(team, &answers, table->width, lookup->asked.count));
  for (int64_t i = 0; i < answers.count; i++)
    memcpy(vring_row(&answers, i), vring_row(table, (int64_t)lookup->asked.values[i] - table->first), bytes);
  TRY(vring_route_answer(team, &lookup->route, &answers, &answers));
  TRY(vring_table_create(team, rows, table->width, lookup->count));
  for (int64_t i = 0; i < rows->count; i++) {
    const int32_t place = lookup->place[i];
    memcpy(vring_row(rows, i), place >= 0 ? vring_row(table, place) : vring_row(&answers, -1 - place), bytes);
  }
  return VRING_OK;
}

void vring_lookup_free(vring_lookup *lookup) {
  vring_route_free(&lookup->route);
  vring_table_free(&lookup->asked);
  vring_scratch_free(&lookup->memory);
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
  const int64_t total = table->total + more->total;
  const int64_t seam = table->total;
  const int64_t first = vring_block_first(team, total, team->rank);
  const int64_t end = vring_block_first(team, total, team->rank + 1);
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
