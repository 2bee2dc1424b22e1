/* Versions of the files that users keep. Raise one when its layout changes, and keep reading the old. */
#ifndef VRING_ELEMENTS_FORMATS_H
#define VRING_ELEMENTS_FORMATS_H

/* Checkpoint 2 adds cell_order, which a run from 1 works out from its domain. */
enum { VRING_SNAPSHOT_VERSION = 1, VRING_CHECKPOINT_VERSION = 2 };

#endif
