#include "parallel/files/lock.h"

#include <fcntl.h>
#include <pthread.h>
#include <unistd.h>

static vring_lock *open_locks;
static pthread_mutex_t list_mutex = PTHREAD_MUTEX_INITIALIZER;

static void hold_list(void) { pthread_mutex_lock(&list_mutex); }
static void release_list(void) { pthread_mutex_unlock(&list_mutex); }

/* A child shares each lock through its copy of the descriptor, and would hold it after its parent's death. */
static void close_in_child(void) {
  for (; open_locks; open_locks = open_locks->next) {
    close(open_locks->descriptor);
    open_locks->is_open = false;
  }
  release_list();
}

__attribute__((constructor)) static void watch_forks(void) {
  pthread_atfork(hold_list, release_list, close_in_child);
}

bool vring_lock_open(const char *path, vring_lock *lock) {
  hold_list();
  const int descriptor = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (descriptor >= 0) {
    *lock = (vring_lock){.descriptor = descriptor, .is_open = true, .next = open_locks};
    open_locks = lock;
  }
  release_list();
  return descriptor >= 0;
}

static bool set_lock(const vring_lock *lock, short type) {
  return fcntl(lock->descriptor, F_OFD_SETLK, &(struct flock){.l_type = type, .l_whence = SEEK_SET}) == 0;
}

bool vring_lock_take(const vring_lock *lock) { return set_lock(lock, F_WRLCK); }

void vring_lock_close(vring_lock *lock) {
  if (!lock->is_open) return;
  hold_list();
  vring_lock **link = &open_locks;
  while (*link != lock) link = &(*link)->next;
  *link = lock->next;
  set_lock(lock, F_UNLCK); /* a child that was just forked may not have closed its copy yet */
  close(lock->descriptor);
  lock->is_open = false;
  release_list();
}
