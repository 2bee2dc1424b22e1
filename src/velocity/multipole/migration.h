/* Points to the ranks that own their leaves, and results back to where the targets came from. */
#ifndef VRING_VELOCITY_MULTIPOLE_MIGRATION_H
#define VRING_VELOCITY_MULTIPOLE_MIGRATION_H

#include "parallel/mail.h"
#include "velocity/multipole/partition.h"

typedef struct {
  vring_contacts direct, hops[2];
} vring_migration_contacts;

typedef struct {
  vring_migration_contacts *contacts;
  bool is_relayed;
  vring_scratch memory;
  int32_t *homes;   /* of each result that comes back, among the caller's targets */
  int32_t *origins; /* of each of the tree's targets, among the results that go back */
  vring_mail results;
} vring_migration;

/* Collective. Builds the tree's top, and gives the tree this rank's points, sorted. */
vring_status vring_migrate(vring_partition *partition, vring_migration_contacts *contacts,
                           const vring_table *sources, const vring_table *targets, int result_width,
                           vring_tree *tree, vring_migration *migration);

/* Follows a meeting, and holds more only if it is relayed, as it may be on many ranks. `sorted` has a row for
 * each of the tree's targets, and is added to `results`. */
vring_status vring_migrate_back(vring_migration *migration, const vring_table *sorted, vring_table *results);

void vring_migration_free(vring_migration *migration);

#endif
