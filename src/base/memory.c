#include "base/memory.h"

#include <malloc.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum { SMALL_BLOCK = 4 << 10, HUGE_PAGE = 2 << 20, MOST_IDLE_TURNS = 3 };

static _Thread_local vring_pool *current_pool;

static void *take_out(vring_pool *pool, int index) {
  void *block = pool->items[index].block;
  pool->items[index] = pool->items[--pool->count];
  return block;
}

/* The smallest block that is large enough, unless it would be half wasted. */
static void *take_from_pool(vring_pool *pool, size_t bytes) {
  int best = -1;
  for (int i = 0; i < pool->count; i++) {
    const size_t size = pool->items[i].bytes;
    if (size >= bytes && size < 2 * bytes + SMALL_BLOCK && (best < 0 || size < pool->items[best].bytes)) best = i;
  }
  return best < 0 ? NULL : take_out(pool, best);
}

static void *allocate(size_t bytes, bool zeroed) {
  if (current_pool) {
    void *used = take_from_pool(current_pool, bytes);
    if (used) return zeroed ? memset(used, 0, bytes) : used;
    bytes += bytes / 4; /* so that it also fits the next sum */
  }

  char *block = zeroed ? calloc(bytes, 1) : malloc(bytes);
  const size_t skipped = HUGE_PAGE - (uintptr_t)block % HUGE_PAGE;
  if (block && bytes > (size_t)8 * HUGE_PAGE) /* only a hint */
    (void)madvise(block + skipped, (bytes - skipped) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
  return block;
}

void *vring_allocate(size_t bytes) { return allocate(bytes, true); }
void *vring_allocate_unset(size_t bytes) { return allocate(bytes, false); }

void *vring_reallocate(void *block, size_t used, size_t bytes) {
  if (!current_pool) return realloc(block, bytes);
  if (block && malloc_usable_size(block) >= bytes) return block;
  void *larger = vring_allocate_unset(bytes);
  if (!larger) return NULL;
  if (block) memcpy(larger, block, used);
  vring_release(block);
  return larger;
}

void vring_release(void *block) {
  vring_pool *pool = current_pool;
  if (!pool || !block || pool->count == VRING_POOLED_BLOCKS) {
free(block);
    return;
  }
  pool->items[pool->count].block = block;
  pool->items[pool->count].bytes = malloc_usable_size(block);
  pool->items[pool->count++].idle_turns = 0;
}

vring_status vring_out_of_memory(double bytes) {
  return FAIL("out of memory: a rank could not get %.3g MB more. Use more hosts or a smaller case", bytes / 1e6);
}

vring_pool *vring_pool_enter(vring_pool *pool) {
  for (int i = 0; i < pool->count; i++) pool->items[i].idle_turns++;
  current_pool = pool;
  return pool;
}

void vring_pool_leave(vring_pool **pool) {
  current_pool = NULL;
  for (int i = (*pool)->count - 1; i >= 0; i--)
    if ((*pool)->items[i].idle_turns > MOST_IDLE_TURNS) free(take_out(*pool, i));
}

void vring_pool_free(vring_pool *pool) {
  while (pool->count > 0) free(take_out(pool, 0));
}
