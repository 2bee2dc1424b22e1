#include "velocity/multipole/migration.h"

#include "base/maths.h"
#include "parallel/relay.h"
#include "velocity/multipole/parcel.h"

static bool are_same_points(const vring_table *sources, const vring_table *targets) {
  if (sources->count != targets->count) return false;
  for (int64_t i = 0; i < sources->count; i++)
    for (int d = 0; d < targets->width; d++)
      if (vring_row(sources, i)[d] != vring_row(targets, i)[d]) return false;
  return true;
}

/* Lists the rows by owner, and sets where each rank's start in that list. `starts` is zeroed, with room for
 * two more. */
static void list_by_owner(const int32_t *owners, int64_t count, int ranks, int32_t *starts, int32_t *rows) {
  for (int64_t i = 0; i < count; i++) starts[owners[i] + 2]++;
  for (int r = 0; r < ranks; r++) starts[r + 2] += starts[r + 1];
  for (int32_t i = 0; i < count; i++) rows[starts[owners[i] + 1]++] = i;
}

/* Sets the exchange's counts, and how many results each rank will send back. */
static vring_status pack(const vring_table *sources, const vring_table *targets, vring_owners owners,
                         vring_exchange *exchange, vring_migration *migration, vring_table *packed) {
  const int ranks = exchange->team->size;
  SCRATCH(scratch);
  int32_t *source_starts = NEW(&scratch, int32_t, ranks + 2);
  int32_t *target_starts = NEW(&scratch, int32_t, ranks + 2);
  int32_t *source_rows = NEW_UNSET(&scratch, int32_t, sources->count);
  TRY(vring_scratch_status(&scratch));
  list_by_owner(owners.sources, sources->count, ranks, source_starts, source_rows);
  list_by_owner(owners.targets, targets->count, ranks, target_starts, migration->homes);

  const int64_t most = (int64_t)ranks * VRING_PARCEL_OVERHEAD + targets->count * targets->width +
                       sources->count * (sources->width + VRING_SOURCE_OVERHEAD);
  TRY(vring_table_create_unset(packed, 1, most));
  packed->count = 0;
  for (int r = 0; r < ranks; r++) {
    const vring_parcel_contents contents = {.sources = sources,
                                            .targets = targets,
                                            .source_rows = source_rows + source_starts[r],
                                            .target_rows = migration->homes + target_starts[r],
                                            .source_count = source_starts[r + 1] - source_starts[r],
                                            .target_count = target_starts[r + 1] - target_starts[r]};
    if (contents.source_count + contents.target_count == 0) continue;
    exchange->counts[r] = vring_parcel_pack(&contents, packed->values + packed->count);
    packed->count += exchange->counts[r];
    migration->results.in.rows[r] = contents.target_count;
  }
  return VRING_OK;
}

static void wrap_rows(double period, vring_table *points) {
  for (int64_t i = 0; period > 0 && i < points->count; i++)
    vring_row(points, i)[0] = wrap_into(vring_row(points, i)[0], period);
}

/* Fills the tree's tables, and sets how many results each rank gets back. */
static vring_status unpack(const vring_parcels *parcels, const vring_table *arrived, int source_width,
                           vring_tree *tree, vring_migration *migration) {
  int64_t sources = 0;
  int64_t targets = 0;
  for (int p = 0; p < parcels->count; p++) {
    const vring_parcel_size size = vring_parcel_size_of(arrived->values + parcels->items[p].start);
    sources += size.sources;
    targets += size.targets;
    migration->results.out.rows[parcels->items[p].rank] = size.targets;
  }
  TRY(vring_table_create_unset(&tree->sources, source_width, sources));
  TRY(vring_table_create_unset(&tree->targets, tree->frame.dimension, targets));

  tree->sources.count = 0;
  tree->targets.count = 0;
  for (int p = 0; p < parcels->count; p++)
    vring_parcel_unpack(arrived->values + parcels->items[p].start, &tree->sources, &tree->targets);
  wrap_rows(tree->period, &tree->sources);
  wrap_rows(tree->period, &tree->targets);
  return VRING_OK;
}

static vring_status move_points(vring_partition *partition, const vring_table *sources,
                                const vring_table *targets, vring_tree *tree, vring_migration *migration) {
  SCRATCH(scratch);
  vring_owners owners = {.sources = NEW(&scratch, int32_t, sources->count)};
  owners.targets =
      are_same_points(sources, targets) ? owners.sources : NEW(&scratch, int32_t, targets->count);
  TRY(vring_scratch_status(&scratch));
  TRY(vring_partition_points(partition, sources, targets, tree, owners));

  EXCHANGE(exchange);
  TABLE(parcels);
  TRY(vring_exchange_create(tree->team, &migration->contacts->direct, &exchange));
  TRY(pack(sources, targets, owners, &exchange, migration, &parcels));
  TRY(migration->is_relayed ? vring_relay_send(&exchange, migration->contacts->hops, &parcels, &parcels)
                            : vring_exchange_send(&exchange, &parcels, &parcels));
  return unpack(&exchange.in, &parcels, sources->width, tree, migration);
}

vring_status vring_migrate(vring_partition *partition, vring_migration_contacts *contacts,
                           const vring_table *sources, const vring_table *targets, int result_width,
                           vring_tree *tree, vring_migration *migration) {
  migration->contacts = contacts;
  migration->is_relayed = vring_relay_pays(
      tree->team, (double)(sources->total * sources->width + targets->total * targets->width));
  TRY(vring_mail_open(tree->team, result_width, VRING_TAG_ROWS, &migration->results));
  migration->homes = NEW(&migration->memory, int32_t, targets->count);
  TRY(vring_scratch_status(&migration->memory));
  TRY(move_points(partition, sources, targets, tree, migration));

  tree->source_keys = NEW_UNSET(&tree->memory, vring_curve_key, tree->sources.count);
  tree->target_keys = NEW_UNSET(&tree->memory, vring_curve_key, tree->targets.count);
  migration->origins = NEW(&migration->memory, int32_t, tree->targets.count);
  TRY(vring_scratch_status(&tree->memory));
  TRY(vring_scratch_status(&migration->memory));
  const int threads = tree->team->threads;
  TRY(vring_curve_sort(&tree->frame, threads, &tree->sources, tree->source_keys, NULL));
  TRY(vring_curve_sort(&tree->frame, threads, &tree->targets, tree->target_keys, migration->origins));
  return vring_mail_seal(&migration->results);
}

/* Does what sending the mail would. */
static vring_status relay_results(vring_migration *migration) {
  const vring_mail *mail = &migration->results;
  const vring_parcels *out = &mail->out.parcels;
  EXCHANGE(exchange);
  TABLE(arrived);
  TRY(vring_exchange_create(mail->team, NULL, &exchange));
  for (int p = 0; p < out->count; p++) exchange.counts[out->items[p].rank] = out->items[p].count;
  const vring_table rows = {.values = mail->out.values, .width = mail->width, .count = out->rows};
  TRY(vring_relay_send(&exchange, migration->contacts->hops, &rows, &arrived));
  memcpy(mail->in.values, arrived.values, (size_t)(arrived.count * arrived.width) * sizeof(double));
  return vring_agree(mail->team, VRING_OK);
}

vring_status vring_migrate_back(vring_migration *migration, const vring_table *sorted, vring_table *results) {
  vring_mail *mail = &migration->results;
  const int64_t width = sorted->width;
  for (int64_t i = 0; i < sorted->count; i++)
    vring_copy_row(mail->out.values + migration->origins[i] * width, vring_row(sorted, i), sorted->width);
  if (migration->is_relayed) {
    TRY(relay_results(migration));
  } else {
    TRY(vring_mail_send(mail));
    TRY(vring_transit_finish(&mail->transit));
  }

  for (int64_t i = 0; i < results->count; i++)
    for (int c = 0; c < width; c++)
      vring_row(results, migration->homes[i])[c] += mail->in.values[i * width + c];
  return VRING_OK;
}

void vring_migration_free(vring_migration *migration) {
  vring_mail_free(&migration->results);
  vring_scratch_free(&migration->memory);
}
