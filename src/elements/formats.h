/* Versions of the files that users keep. Raise one when its layout changes, and keep reading the old. */
#ifndef VRING_ELEMENTS_FORMATS_H
#define VRING_ELEMENTS_FORMATS_H

enum { VRING_SNAPSHOT_VERSION = 1, VRING_CHECKPOINT_VERSION = 1 };

#endif
