#include "velocity/multipole/migration.h"

#include "base/maths.h"
#include "parallel/exchange.h"

/* A rank's parcel is one column of doubles: the number of its sources, the sources, and then the targets. */

static void pack_row(const vring_tree *tree, const double *row, int width, double *place) {
  vring_copy_row(place, row, width);
  if (tree->period > 0) place[0] = wrap_into(place[0], tree->period);
}

/* Sets the exchange's counts, and how many results each rank will send back. */
static vring_status pack(const vring_tree *tree, const vring_table *sources, const vring_table *targets,
                         vring_owners owners, vring_exchange *exchange, vring_migration *migration,
                         vring_table *packed) {
  const int ranks = tree->team->size;
  SCRATCH(scratch);
  int64_t *source_counts = NEW(&scratch, int64_t, ranks);
  int64_t *next_double = NEW(&scratch, int64_t, ranks);
  int32_t *next_slot = NEW(&scratch, int32_t, ranks);
  TRY(vring_scratch_status(&scratch));
  int64_t *target_counts = migration->results.in.rows;
  for (int64_t i = 0; i < sources->count; i++) source_counts[owners.sources[i]]++;
  for (int64_t i = 0; i < targets->count; i++) target_counts[owners.targets[i]]++;

  int64_t size = 0;
  for (int r = 0; r < ranks; r++) {
    const int64_t doubles = source_counts[r] * sources->width + target_counts[r] * targets->width;
    exchange->counts[r] = doubles > 0 ? 1 + doubles : 0;
    next_double[r] = size;
    next_slot[r] = r == 0 ? 0 : next_slot[r - 1] + (int32_t)target_counts[r - 1];
    size += exchange->counts[r];
  }
  TRY(vring_table_create(packed, 1, size));

  for (int r = 0; r < ranks; r++)
    if (exchange->counts[r] > 0) packed->values[next_double[r]++] = (double)source_counts[r];
  for (int64_t i = 0; i < sources->count; i++) {
    pack_row(tree, vring_row(sources, i), sources->width, packed->values + next_double[owners.sources[i]]);
    next_double[owners.sources[i]] += sources->width;
  }
  for (int64_t i = 0; i < targets->count; i++) {
    pack_row(tree, vring_row(targets, i), targets->width, packed->values + next_double[owners.targets[i]]);
    next_double[owners.targets[i]] += targets->width;
    migration->slots[i] = next_slot[owners.targets[i]]++;
  }
  return VRING_OK;
}

/* Fills the tree's tables, and sets how many results each rank gets back. */
static vring_status unpack(const vring_parcels *parcels, const vring_table *arrived, int source_width,
                           vring_tree *tree, vring_migration *migration) {
  const int dimension = tree->frame.dimension;
  int64_t source_count = 0;
  for (int p = 0; p < parcels->count; p++) source_count += (int64_t)arrived->values[parcels->items[p].start];
  const int64_t target_count = (arrived->count - parcels->count - source_count * source_width) / dimension;
  TRY(vring_table_create(&tree->sources, source_width, source_count));
  TRY(vring_table_create(&tree->targets, dimension, target_count));

  double *next_source = tree->sources.values;
  double *next_target = tree->targets.values;
  for (const vring_parcel *parcel = parcels->items; parcel < parcels->items + parcels->count; parcel++) {
    const double *values = arrived->values + parcel->start;
    const int64_t source_doubles = (int64_t)values[0] * source_width;
    const int64_t target_doubles = parcel->count - 1 - source_doubles;
    memcpy(next_source, values + 1, (size_t)source_doubles * sizeof(double));
    memcpy(next_target, values + 1 + source_doubles, (size_t)target_doubles * sizeof(double));
    next_source += source_doubles;
    next_target += target_doubles;
    migration->results.out.rows[parcel->rank] = target_doubles / dimension;
  }
  return VRING_OK;
}

static vring_status move_points(vring_partition *partition, vring_contacts *contacts,
                                const vring_table *sources, const vring_table *targets, vring_tree *tree,
                                vring_migration *migration) {
  SCRATCH(scratch);
  const vring_owners owners = {.sources = NEW(&scratch, int32_t, sources->count),
                               .targets = NEW(&scratch, int32_t, targets->count)};
  TRY(vring_scratch_status(&scratch));
  TRY(vring_partition_points(partition, sources, targets, tree, owners));

  EXCHANGE(exchange);
  TABLE(parcels);
  TRY(vring_exchange_create(tree->team, contacts, &exchange));
  TRY(pack(tree, sources, targets, owners, &exchange, migration, &parcels));
  TRY(vring_exchange_send(&exchange, &parcels, &parcels));
  return unpack(&exchange.in, &parcels, sources->width, tree, migration);
}

vring_status vring_migrate(vring_partition *partition, vring_contacts *contacts, const vring_table *sources,
                           const vring_table *targets, int result_width, vring_tree *tree,
                           vring_migration *migration) {
  TRY(vring_mail_open(tree->team, result_width, VRING_TAG_ROWS, &migration->results));
  migration->slots = NEW(&migration->memory, int32_t, targets->count);
  TRY(vring_scratch_status(&migration->memory));
  TRY(move_points(partition, contacts, sources, targets, tree, migration));

  tree->source_keys = NEW(&tree->memory, vring_curve_key, tree->sources.count);
  tree->target_keys = NEW(&tree->memory, vring_curve_key, tree->targets.count);
  migration->origins = NEW(&migration->memory, int32_t, tree->targets.count);
  TRY(vring_scratch_status(&tree->memory));
  TRY(vring_scratch_status(&migration->memory));
  const int threads = tree->team->threads;
  TRY(vring_curve_sort(&tree->frame, threads, &tree->sources, tree->source_keys, NULL));
  TRY(vring_curve_sort(&tree->frame, threads, &tree->targets, tree->target_keys, migration->origins));
  return vring_mail_seal(&migration->results);
}

vring_status vring_migrate_back(vring_migration *migration, const vring_table *sorted, vring_table *results) {
  vring_mail *mail = &migration->results;
  const int64_t width = sorted->width;
  for (int64_t i = 0; i < sorted->count; i++)
    vring_copy_row(mail->out.values + migration->origins[i] * width, vring_row(sorted, i), sorted->width);
  TRY(vring_mail_send(mail));
  TRY(vring_transit_finish(&mail->transit));

  for (int64_t i = 0; i < results->count; i++)
    for (int c = 0; c < width; c++)
      vring_row(results, i)[c] += mail->in.values[migration->slots[i] * width + c];
  return VRING_OK;
}

void vring_migration_free(vring_migration *migration) {
  vring_mail_free(&migration->results);
  vring_scratch_free(&migration->memory);
}
