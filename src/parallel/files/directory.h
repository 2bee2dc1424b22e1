/* The output directory: making it, locking it, and setting an earlier run's files aside.
 * Not collective: one rank calls these. */
#ifndef VRING_PARALLEL_FILES_DIRECTORY_H
#define VRING_PARALLEL_FILES_DIRECTORY_H

#include "parallel/files/files.h"
#include "parallel/files/lock.h"

typedef struct {
  vring_path path;
  vring_lock lock;
  bool unguarded; /* the file system has no locks */
} vring_directory;

/* Refuses a directory that cannot be written, or that a live run holds. The system drops the lock when
 * its process ends, however it ends. */
vring_status vring_directory_claim(const char *path, vring_directory *directory);
void vring_directory_release(vring_directory *directory);

/* Files are never erased, but go to the first free previous.N in the directory `path`. `aside` is that
 * folder, and is made if it is empty. `place` is where the file `name` would go. */
vring_status vring_directory_aside(const char *path, const char *name, vring_path *aside, vring_path *place);
vring_status vring_directory_move_aside(const char *path, const char *name, vring_path *aside);

/* Calls `visit` with each name that matches an extended regular expression, in order, until it fails. */
typedef vring_status vring_file_visitor(void *context, const char *name);
vring_status vring_directory_visit(const char *path, const char *pattern, vring_file_visitor *visit,
                                   void *context);

#endif
