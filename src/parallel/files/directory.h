/* The output directory: making it, locking it, and setting an earlier run's files aside.
 * Not collective: one rank calls these. */
#ifndef VRING_PARALLEL_FILES_DIRECTORY_H
#define VRING_PARALLEL_FILES_DIRECTORY_H

#include "parallel/files/files.h"

typedef struct {
  vring_path path;
  int lock; /* a descriptor, when `held` */
  bool held;
  bool unguarded; /* the file system has no locks */
} vring_directory;

/* Refuses a directory that cannot be written, or that a live run holds. The system drops the lock when
 * its process ends, however it ends. */
vring_status vring_directory_claim(const char *path, vring_directory *directory);
void vring_directory_release(vring_directory *directory);

/* Moves what vring writes, and nothing else, to the first free previous.N. `moved_to` is then that
 * directory, or empty if there was nothing to move. */
vring_status vring_directory_set_aside(const vring_directory *directory, vring_path *moved_to);

#endif
