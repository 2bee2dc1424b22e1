/* Versions of the files that users keep. Raise one when its layout changes, and keep reading the old. */
#ifndef VRING_ELEMENTS_FORMATS_H
#define VRING_ELEMENTS_FORMATS_H

/* Snapshot 2 adds /grid. One without it keeps the number 1, and so opens in any release. */
enum { VRING_SNAPSHOT_VERSION = 2, VRING_SNAPSHOT_WITHOUT_GRID = 1 };
/* Checkpoint 2 adds cell_order, which a run from 1 works out from its domain. */
enum { VRING_CHECKPOINT_VERSION = 2 };

#endif
