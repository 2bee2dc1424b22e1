#include "base/pool.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

/* What a slab does not use is never touched, and costs only addresses. */
enum { SMALLEST_SLAB = 32 << 20, HUGE_PAGE = 2 << 20, CACHE_LINE = 64, MOST_IDLE_TURNS = 3 };

void vring_prefer_huge_pages(void *block, size_t bytes) {
  if (bytes <= (size_t)2 * HUGE_PAGE) return;
  const size_t skipped = HUGE_PAGE - (uintptr_t)block % HUGE_PAGE;
  (void)madvise((char *)block + skipped, (bytes - skipped) / HUGE_PAGE * HUGE_PAGE, MADV_HUGEPAGE);
}

static void *take_first_gap(vring_slab *slab, size_t bytes) {
  size_t begin = 0;
  int place = 0;
  while (place < slab->count && slab->taken[place].begin - begin < bytes) begin = slab->taken[place++].end;
  if (slab->count == VRING_BLOCKS_IN_SLAB || slab->bytes - begin < bytes) return NULL;

  memmove(&slab->taken[place + 1], &slab->taken[place], (size_t)(slab->count - place) * sizeof *slab->taken);
  slab->taken[place] = (struct vring_byte_range){.begin = begin, .end = begin + bytes};
  slab->count++;
  slab->idle_turns = 0;
  return slab->start + begin;
}

/* Each slab is at least twice as large as the last, so that few are needed. */
static vring_slab *add_slab(vring_pool *pool, size_t block_bytes) {
  size_t bytes = pool->count > 0 ? 2 * pool->slabs[pool->count - 1].bytes : SMALLEST_SLAB;
  if (bytes < 2 * block_bytes) bytes = 2 * block_bytes;
  char *start = pool->count < VRING_MOST_SLABS ? malloc(bytes) : NULL;
  if (!start) return NULL;

  if (bytes > SMALLEST_SLAB) vring_prefer_huge_pages(start, bytes);
  pool->slabs[pool->count] = (vring_slab){.start = start, .bytes = bytes};
  return &pool->slabs[pool->count++];
}

void *vring_pool_take(vring_pool *pool, size_t bytes) {
  bytes = (bytes / CACHE_LINE + 1) * CACHE_LINE;
  for (int s = 0; s < pool->count; s++) {
    void *block = take_first_gap(&pool->slabs[s], bytes);
    if (block) return block;
  }
  vring_slab *slab = add_slab(pool, bytes);
  return slab ? take_first_gap(slab, bytes) : NULL;
}

bool vring_pool_put_back(vring_pool *pool, const void *block) {
  for (vring_slab *slab = pool->slabs; slab < pool->slabs + pool->count; slab++) {
    const size_t begin = (uintptr_t)block - (uintptr_t)slab->start;
    if (begin >= slab->bytes) continue;

    int place = 0;
    while (slab->taken[place].begin != begin) place++;
    slab->count--;
    memmove(&slab->taken[place], &slab->taken[place + 1],
            (size_t)(slab->count - place) * sizeof *slab->taken);
    return true;
  }
  return false;
}

void vring_pool_end_turn(vring_pool *pool) {
  int kept = 0;
  for (int s = 0; s < pool->count; s++) {
    vring_slab *slab = &pool->slabs[s];
    if (slab->count == 0 && slab->idle_turns++ >= MOST_IDLE_TURNS) {
      free(slab->start);
      continue;
    }
    if (kept < s) pool->slabs[kept] = *slab;
    kept++;
  }
  pool->count = kept;
}

void vring_pool_free(vring_pool *pool) {
  while (pool->count > 0) free(pool->slabs[--pool->count].start);
}
