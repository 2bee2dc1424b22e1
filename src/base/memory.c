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

/* The `usual` block or else the smallest, of those that are large enough and would not be half wasted. */
static void *take_from_pool(vring_pool *pool, size_t bytes, const void *usual) {
  int best = -1;
  for (int i = 0; i < pool->count; i++) {
    const size_t size = pool->items[i].bytes;
    if (size < bytes || size > 2 * bytes + SMALL_BLOCK) continue;
    if (pool->items[i].block == usual) return take_out(pool, i);
    if (best < 0 || size < pool->items[best].bytes) best = i;
  }
  return best < 0 ? NULL : take_out(pool, best);
}

static void *allocate_afresh(size_t bytes, bool zeroed) {
  char *block = zeroed ? calloc(bytes, 1) : malloc(bytes);
  const size_t skipped = HUGE_PAGE - (uintptr_t)block % HUGE_PAGE;
  if (block && bytes > (size_t)8 * HUGE_PAGE) /* only a hint */
    (void)madvise(block + skipped, (bytes - skipped) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
  return block;
}

static void *allocate(size_t bytes, bool zeroed) {
  vring_pool *pool = current_pool;
  if (!pool) return allocate_afresh(bytes, zeroed);

  void **given = &pool->given[pool->requests++ % VRING_REMEMBERED_REQUESTS];
  void *block = take_from_pool(pool, bytes, *given);
  if (block && zeroed) memset(block, 0, bytes);
  if (!block) block = allocate_afresh(bytes + bytes / 4, zeroed); /* so that it also fits the next sum */
  *given = block;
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
  return FAIL("out of memory: a rank could not get %.3g MB more. Use more hosts or a smaller case",
              bytes / 1e6);
}

vring_pool *vring_pool_enter(vring_pool *pool) {
  for (int i = 0; i < pool->count; i++) pool->items[i].idle_turns++;
  pool->requests = 0;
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

vring_pool *vring_pool_pause(void) {
  vring_pool *pool = current_pool;
  current_pool = NULL;
  return pool;
}

void vring_pool_resume(vring_pool **pool) { current_pool = *pool; }
