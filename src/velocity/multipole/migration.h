/* Points to the ranks that own their leaves, and results back to where the targets came from. */
#ifndef VRING_VELOCITY_MULTIPOLE_MIGRATION_H
#define VRING_VELOCITY_MULTIPOLE_MIGRATION_H

#include "parallel/buffers.h"
#include "velocity/multipole/partition.h"

typedef struct {
  vring_scratch memory;
  int32_t *homes;   /* of each result that comes back, among the caller's targets */
  int32_t *origins; /* of each of the tree's targets, among the results that go back */
  vring_buffers results;
} vring_migration;

/* Collective. Builds the tree's top if it has none, and gives the tree this rank's points, sorted. */
vring_status vring_migrate(vring_partition *partition, const vring_table *sources, const vring_table *targets,
                           int result_width, vring_tree *tree, vring_migration *migration);

/* Collective. `sorted` has a row for each of the tree's targets, and is added to `results`. */
vring_status vring_migrate_back(vring_migration *migration, const vring_table *sorted, vring_table *results);

void vring_migration_free(vring_migration *migration);

#endif
