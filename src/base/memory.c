#include "base/memory.h"

#include <limits.h>
#include <malloc.h>
#include <stdlib.h>
#include <string.h>

static _Thread_local vring_pool *current_pool;

static void *allocate(size_t bytes, bool zeroed) {
  void *block = current_pool ? vring_pool_take(current_pool, bytes) : NULL;
  if (block) return zeroed ? memset(block, 0, bytes) : block;

  block = zeroed ? calloc(bytes, 1) : malloc(bytes);
  if (block) vring_prefer_huge_pages(block, bytes);
  return block;
}

void *vring_allocate(size_t bytes) { return allocate(bytes, true); }
void *vring_allocate_unset(size_t bytes) { return allocate(bytes, false); }

void *vring_reallocate(void *block, size_t used, size_t bytes) {
  if (!current_pool) return realloc(block, bytes);

  void *larger = vring_allocate_unset(bytes);
  if (!larger) return NULL;
  if (block) memcpy(larger, block, used);
  vring_release(block);
  return larger;
}

void vring_release(void *block) {
  if (!current_pool || !vring_pool_put_back(current_pool, block)) free(block);
}

vring_status vring_out_of_memory(double bytes) {
  return FATAL("out of memory: a rank could not get %.3g MB more. Use more hosts or a smaller case",
               bytes / 1e6);
}

vring_pool *vring_pool_use(vring_pool *pool) {
  vring_pool *outer = current_pool;
  current_pool = pool;
  return outer;
}

void vring_pool_restore(vring_pool **outer) { current_pool = *outer; }

/* Every evaluation frees and takes the same arrays. Handing them back to the system each time would cost a
 * page fault for every 4 kB. The largest do go back, or they would leave holes when their size changes; they
 * come in huge pages. */
void vring_keep_freed_memory(void) {
#ifdef M_MMAP_THRESHOLD
  mallopt(M_MMAP_MAX, 1 << 16); /* the default, which SuperLU_DIST sets to 0 when PETSc loads it */
  mallopt(M_MMAP_THRESHOLD, 16 << 20);
  mallopt(M_TRIM_THRESHOLD, INT_MAX);
#endif
}
