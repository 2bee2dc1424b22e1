#include "velocity/multipole/migration.h"

#include "base/maths.h"
#include "parallel/relay.h"

/* A rank's parcel is one column of doubles: the number of its sources, the sources, and then the targets.
 * A negative number says that the targets are where the sources are, and so are left out. */

static bool are_same_points(const vring_table *sources, const vring_table *targets) {
  if (sources->count != targets->count) return false;
  for (int64_t i = 0; i < sources->count; i++)
    for (int d = 0; d < targets->width; d++)
      if (vring_row(sources, i)[d] != vring_row(targets, i)[d]) return false;
  return true;
}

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

  const bool same = owners.targets == owners.sources;
  const int target_width = same ? 0 : targets->width;
  int64_t size = 0;
  for (int r = 0; r < ranks; r++) {
    const int64_t doubles = source_counts[r] * sources->width + target_counts[r] * target_width;
    exchange->counts[r] = doubles > 0 ? 1 + doubles : 0;
    next_double[r] = size;
    next_slot[r] = r == 0 ? 0 : next_slot[r - 1] + (int32_t)target_counts[r - 1];
    size += exchange->counts[r];
  }
  TRY(vring_table_create_unset(packed, 1, size));

  for (int r = 0; r < ranks; r++)
    if (exchange->counts[r] > 0)
      packed->values[next_double[r]++] = (double)(same ? -source_counts[r] : source_counts[r]);
  for (int64_t i = 0; i < sources->count; i++) {
    pack_row(tree, vring_row(sources, i), sources->width, packed->values + next_double[owners.sources[i]]);
    next_double[owners.sources[i]] += sources->width;
  }
  for (int64_t i = 0; i < targets->count; i++) {
    migration->slots[i] = next_slot[owners.targets[i]]++;
    if (same) continue;
    pack_row(tree, vring_row(targets, i), target_width, packed->values + next_double[owners.targets[i]]);
    next_double[owners.targets[i]] += target_width;
  }
  return VRING_OK;
}

typedef struct {
  const double *sources, *targets;
  int64_t source_count, target_count;
  int target_stride;
} contents;

static contents open_parcel(const vring_parcel *parcel, const vring_table *arrived, int source_width,
                            int dimension) {
  const double *values = arrived->values + parcel->start;
  contents found = {.sources = values + 1, .source_count = (int64_t)fabs(values[0])};
  const bool same = values[0] < 0;
  const int64_t source_doubles = found.source_count * source_width;
  found.targets = same ? found.sources : found.sources + source_doubles;
  found.target_count = same ? found.source_count : (parcel->count - 1 - source_doubles) / dimension;
  found.target_stride = same ? source_width : dimension;
  return found;
}

/* Fills the tree's tables, and sets how many results each rank gets back. */
static vring_status unpack(const vring_parcels *parcels, const vring_table *arrived, int source_width,
                           vring_tree *tree, vring_migration *migration) {
  const int dimension = tree->frame.dimension;
  int64_t sources = 0;
  int64_t targets = 0;
  for (int p = 0; p < parcels->count; p++) {
    const contents found = open_parcel(&parcels->items[p], arrived, source_width, dimension);
    sources += found.source_count;
    targets += found.target_count;
    migration->results.out.rows[parcels->items[p].rank] = found.target_count;
  }
  TRY(vring_table_create_unset(&tree->sources, source_width, sources));
  TRY(vring_table_create_unset(&tree->targets, dimension, targets));

  sources = 0;
  targets = 0;
  for (int p = 0; p < parcels->count; p++) {
    const contents found = open_parcel(&parcels->items[p], arrived, source_width, dimension);
    memcpy(vring_row(&tree->sources, sources), found.sources,
           (size_t)(found.source_count * source_width) * sizeof(double));
    sources += found.source_count;
    for (int64_t i = 0; i < found.target_count; i++)
      vring_copy_row(vring_row(&tree->targets, targets++), found.targets + i * found.target_stride,
                     dimension);
  }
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
  TRY(pack(tree, sources, targets, owners, &exchange, migration, &parcels));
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
  migration->slots = NEW(&migration->memory, int32_t, targets->count);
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
      vring_row(results, i)[c] += mail->in.values[migration->slots[i] * width + c];
  return VRING_OK;
}

void vring_migration_free(vring_migration *migration) {
  vring_mail_free(&migration->results);
  vring_scratch_free(&migration->memory);
}
