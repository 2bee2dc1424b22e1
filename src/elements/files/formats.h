/* The version of the files that users keep: snapshots and checkpoints. Raise it when their layout changes,
 * and bring the old one up to date in output/migration.c. */
#ifndef VRING_ELEMENTS_FILES_FORMATS_H
#define VRING_ELEMENTS_FILES_FORMATS_H

enum { VRING_FORMAT_VERSION = 7 };

#endif
