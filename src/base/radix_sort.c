#include "base/radix_sort.h"

/* From the highest byte in which the keys differ, with insertion for short runs. */
void vring_radix_sort(vring_keyed_row *items, vring_keyed_row *spare, int64_t count) {
  enum { SHORT_RUN = 48, BUCKETS = 256 };
  if (count <= SHORT_RUN) {
    for (int64_t i = 1; i < count; i++) {
      const vring_keyed_row item = items[i];
      int64_t j = i;
      for (; j > 0 && items[j - 1].key > item.key; j--) items[j] = items[j - 1];
      items[j] = item;
    }
    return;
  }

  vring_sort_key differing = 0;
  for (int64_t i = 1; i < count; i++) differing |= items[i].key ^ items[0].key;
  if (differing == 0) return;
  int shift = 0;
  while (differing >> shift >= BUCKETS) shift++;

  int64_t end[BUCKETS + 1] = {0};
  for (int64_t i = 0; i < count; i++) end[(uint8_t)(items[i].key >> shift) + 1]++;
  for (int b = 0; b < BUCKETS; b++) end[b + 1] += end[b];
  for (int64_t i = 0; i < count; i++) spare[end[(uint8_t)(items[i].key >> shift)]++] = items[i];
  memcpy(items, spare, (size_t)count * sizeof *items);

  for (int64_t b = 0, begin = 0; b < BUCKETS; begin = end[b++])
    vring_radix_sort(items + begin, spare, end[b] - begin);
}
