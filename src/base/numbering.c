#include "base/numbering.h"

#include <string.h>

#include "base/maths.h"

int vring_triple_compare(const void *left, const void *right) {
  const vring_triple *a = left;
  const vring_triple *b = right;
  for (int d = 0; d < 3; d++)
    if (a->of[d] != b->of[d]) return a->of[d] < b->of[d] ? -1 : 1;
  return 0;
}

/* The slot that holds the triple, or the empty one where it would go. */
static int32_t *slot_of(const vring_numbering *numbering, vring_triple triple) {
  const uint64_t mask = 2 * (uint64_t)numbering->capacity - 1;
  uint64_t place = 0;
  for (int d = 0; d < 3; d++) place = scramble(place + (uint64_t)triple.of[d] + 1);
  for (;; place++) {
    int32_t *slot = &numbering->slots[place & mask];
    if (*slot == 0 || memcmp(&numbering->triples[*slot - 1], &triple, sizeof triple) == 0) return slot;
  }
}

static vring_status grow(vring_numbering *numbering) {
  enum { FIRST_CAPACITY = 1 << 10, LAST_CAPACITY = 1 << 30 };
  if (numbering->capacity == LAST_CAPACITY) return FAIL("cannot number over %d items", LAST_CAPACITY);
  NUMBERING(larger);
  larger.capacity = numbering->capacity > 0 ? 2 * numbering->capacity : FIRST_CAPACITY;
  larger.triples = NEW_UNSET(&larger.memory, vring_triple, larger.capacity);
  larger.slots = NEW(&larger.memory, int32_t, 2 * (int64_t)larger.capacity);
  TRY(vring_scratch_status(&larger.memory));

  for (; larger.count < numbering->count; larger.count++) {
    larger.triples[larger.count] = numbering->triples[larger.count];
    *slot_of(&larger, larger.triples[larger.count]) = larger.count + 1;
  }
  const vring_numbering smaller = *numbering;
  *numbering = larger;
  larger = smaller; /* to be freed */
  return VRING_OK;
}

vring_status vring_numbering_add(vring_numbering *numbering, vring_triple triple, int32_t *number) {
  if (numbering->count == numbering->capacity) TRY(grow(numbering));
  int32_t *slot = slot_of(numbering, triple);
  if (*slot == 0) {
    numbering->triples[numbering->count++] = triple;
    *slot = numbering->count;
  }
  *number = *slot - 1;
  return VRING_OK;
}

int32_t vring_numbering_find(const vring_numbering *numbering, vring_triple triple) {
  return numbering->count > 0 ? *slot_of(numbering, triple) - 1 : VRING_UNNUMBERED;
}

void vring_numbering_free(vring_numbering *numbering) {
  vring_scratch_free(&numbering->memory);
  *numbering = (vring_numbering){0};
}
