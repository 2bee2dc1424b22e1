/* Versions of the files that users keep. Raise one when its layout changes, and keep reading the old. */
#ifndef VRING_ELEMENTS_FORMATS_H
#define VRING_ELEMENTS_FORMATS_H

/* A snapshot has the lowest number that covers its datasets, and so opens in as many releases as it can. */
enum {
  VRING_PLAIN_SNAPSHOT = 1,
  VRING_SNAPSHOT_WITH_GRID = 2,   /* or with velocity_xyz, in the plane */
  VRING_SNAPSHOT_WITH_SHIFTS = 3, /* /filament_shift and /filament_open */
  VRING_SNAPSHOT_WITH_BODIES = 4,
  VRING_SNAPSHOT_VERSION = VRING_SNAPSHOT_WITH_BODIES
};
/* Checkpoint 2 adds lasting numbers and the run's notices. A run from 1 works out cell_order from its domain,
 * starts its guard afresh, and keeps the rules that it began with. Checkpoint 3 adds a filament's shift and
 * is_open to its nodes, which are 0 in a run from before. Checkpoint 4 adds the bodies' tables, if there are
 * any. */
enum { VRING_CHECKPOINT_VERSION = 4 };

#endif
