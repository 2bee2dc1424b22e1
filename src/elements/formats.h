/* Versions of the files that users keep. Raise one when its layout changes, and keep reading the old. */
#ifndef VRING_ELEMENTS_FORMATS_H
#define VRING_ELEMENTS_FORMATS_H

/* Snapshot 2 adds /grid, and velocity_xyz in the plane. One with neither keeps the number 1, and so opens in
 * any release. */
enum { VRING_SNAPSHOT_VERSION = 2, VRING_PLAIN_SNAPSHOT = 1 };
/* Checkpoint 2 adds lasting numbers and the run's notices. A run from 1 works out cell_order from its domain,
 * starts its guard afresh, and keeps the rules that it began with. */
enum { VRING_CHECKPOINT_VERSION = 2 };

#endif
