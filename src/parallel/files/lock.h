/* A lock on a file that one holder has, even within a process, and that no forked child inherits. */
#ifndef VRING_PARALLEL_FILES_LOCK_H
#define VRING_PARALLEL_FILES_LOCK_H

#include <stdbool.h>

/* Zero is closed. It must not move while it is open. */
typedef struct vring_lock {
  int descriptor;
  bool is_open;
  struct vring_lock *next;
} vring_lock;

/* These two set errno when they fail. The first makes the file, and the second does not wait. */
bool vring_lock_open(const char *path, vring_lock *lock);
bool vring_lock_take(const vring_lock *lock);
void vring_lock_close(vring_lock *lock);

#endif
