/* Blocks of memory, and a pool that keeps them from one sum to the next.
 *
 * The C library hands large freed blocks back to the system, and each 4 kB then costs a page fault in the
 * next sum. The program tells it not to. A library may not, so it keeps a pool. */
#ifndef VRING_BASE_MEMORY_H
#define VRING_BASE_MEMORY_H

#include <stddef.h>

#include "base/error.h"

/* Zeroed, and in huge pages if the block is large and the system has them. NULL if there is no memory. */
void *vring_allocate(size_t bytes);
/* The same, for a block that is about to be filled. */
void *vring_allocate_unset(size_t bytes);
/* As realloc, for a block of which `used` bytes matter. */
void *vring_reallocate(void *block, size_t used, size_t bytes);
void vring_release(void *block);
vring_status vring_out_of_memory(double bytes);

enum { VRING_POOLED_BLOCKS = 256, VRING_REMEMBERED_REQUESTS = 512 };

typedef struct {
  struct {
    void *block;
    size_t bytes;
    int idle_turns; /* how often the pool was entered since it was used */
  } items[VRING_POOLED_BLOCKS];
  int count;

  /* Sums ask for much the same blocks in the same order. Each request gets the block that it got before, if
   * it can, whose pages are there as far as it goes. */
  void *given[VRING_REMEMBERED_REQUESTS];
  int requests; /* since the pool was entered */
} vring_pool;

/* Until the end of the enclosing scope, this thread's blocks come from the pool and go back to it. Those that
 * were not needed for a few turns are then freed. */
#define POOLED(pool) \
  RELEASED_BY(vring_pool_leave) __attribute__((unused)) vring_pool *entered = vring_pool_enter(pool)
vring_pool *vring_pool_enter(vring_pool *pool);
void vring_pool_leave(vring_pool **pool);
void vring_pool_free(vring_pool *pool);

/* Sets the pool aside until the end of the enclosing scope, for work that later sums do not repeat. */
#define UNPOOLED() \
  RELEASED_BY(vring_pool_resume) __attribute__((unused)) vring_pool *set_aside = vring_pool_pause()
vring_pool *vring_pool_pause(void);
void vring_pool_resume(vring_pool **pool);

#endif
