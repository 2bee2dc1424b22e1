#include "base/memory.h"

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
  return FAIL("out of memory: a rank could not get %.3g MB more. Use more hosts or a smaller case",
              bytes / 1e6);
}

vring_pool *vring_pool_use(vring_pool *pool) {
  vring_pool *outer = current_pool;
  current_pool = pool;
  return outer;
}

void vring_pool_restore(vring_pool **outer) { current_pool = *outer; }
