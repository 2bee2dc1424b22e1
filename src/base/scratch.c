#include "base/scratch.h"

#include <stdlib.h>
#include <sys/mman.h>

enum { ALIGNMENT = 64 };

void *vring_allocate(size_t bytes) {
  const size_t huge_page = (size_t)2 << 20;
  char *block = calloc(bytes, 1);
  const size_t skipped = huge_page - (uintptr_t)block % huge_page;
  if (block && bytes > 8 * huge_page)
    (void)madvise(block + skipped, (bytes - skipped) / huge_page * huge_page,
                  MADV_HUGEPAGE); /* only a hint */
  return block;
}

void *vring_scratch_new(vring_scratch *scratch, int64_t count, size_t size) {
  const double bytes = (double)count * (double)size;
  void **block =
      bytes >= 0 && bytes < 1e15 ? vring_allocate((size_t)count * size + ALIGNMENT + sizeof *block) : NULL;
  if (!block) {
    scratch->missed += bytes > 1 ? bytes : 1;
    return NULL;
  }
  *block = scratch->newest;
  scratch->newest = block;
  return (char *)block + (ALIGNMENT - (uintptr_t)block % ALIGNMENT);
}

vring_status vring_out_of_memory(double bytes) {
  return FAIL("out of memory: a rank could not get %.3g MB more. Use more hosts or a smaller case",
              bytes / 1e6);
}

vring_status vring_scratch_status(const vring_scratch *scratch) {
  return scratch->missed > 0 ? vring_out_of_memory(scratch->missed) : VRING_OK;
}

void vring_scratch_free(vring_scratch *scratch) {
  while (scratch->newest) {
    void **block = scratch->newest;
    scratch->newest = *block;
    free(block);
  }
  scratch->missed = 0;
}
