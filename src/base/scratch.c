#include "base/scratch.h"

enum { ALIGNMENT = 64 };

static void *add_block(vring_scratch *scratch, void *allocate(size_t bytes), int64_t count, size_t size) {
  const double bytes = (double)count * (double)size;
  void **block =
      bytes >= 0 && bytes < 1e15 ? allocate((size_t)count * size + ALIGNMENT + sizeof *block) : NULL;
  if (!block) {
    scratch->missed += bytes > 1 ? bytes : 1;
    return NULL;
  }
  *block = scratch->newest;
  scratch->newest = block;
  return (char *)block + (ALIGNMENT - (uintptr_t)block % ALIGNMENT);
}

void *vring_scratch_new(vring_scratch *scratch, int64_t count, size_t size) {
  return add_block(scratch, vring_allocate, count, size);
}

void *vring_scratch_new_unset(vring_scratch *scratch, int64_t count, size_t size) {
  return add_block(scratch, vring_allocate_unset, count, size);
}

vring_status vring_scratch_status(const vring_scratch *scratch) {
  return scratch->missed > 0 ? vring_out_of_memory(scratch->missed) : VRING_OK;
}

void vring_scratch_free(vring_scratch *scratch) {
  while (scratch->newest) {
    void **block = scratch->newest;
    scratch->newest = *block;
    vring_release(block);
  }
  scratch->missed = 0;
}
