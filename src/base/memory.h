/* Blocks of memory, from the C library or from a pool. */
#ifndef VRING_BASE_MEMORY_H
#define VRING_BASE_MEMORY_H

#include <stddef.h>

#include "base/error.h"
#include "base/pool.h"

/* Zeroed, and in huge pages if the block is large and the system has them. NULL if there is no memory. */
void *vring_allocate(size_t bytes);
/* The same, for a block that is about to be filled. */
void *vring_allocate_unset(size_t bytes);
/* As realloc, for a block of which `used` bytes matter. */
void *vring_reallocate(void *block, size_t used, size_t bytes);
void vring_release(void *block);
vring_status vring_out_of_memory(double bytes);

/* Tunes the C library's allocator for a whole process, which only a program may do. */
void vring_keep_freed_memory(void);

/* Until the end of the enclosing scope, this thread's blocks come from the pool, or with NULL from the C
 * library. A block of a pool must be released in such a scope. */
#define POOLED(pool) \
  RELEASED_BY(vring_pool_restore) __attribute__((unused)) vring_pool *outer_pool = vring_pool_use(pool)
vring_pool *vring_pool_use(vring_pool *pool);
void vring_pool_restore(vring_pool **outer);

#endif
