#include "input/entries.h"

#include <ctype.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static int compare_keys(const void *a, const void *b) {
  return strcasecmp(((const vring_entry *)a)->key, ((const vring_entry *)b)->key);
}

/* One allocation: the entry, its numbers, its key, its string. */
static vring_entry *duplicate(const vring_entry *entry) {
  const char *string = entry->string ? entry->string : "";
  const size_t number_bytes = (size_t)entry->count * sizeof(double);
  const size_t key_bytes = strlen(entry->key) + 1;
  const size_t string_bytes = strlen(string) + 1;
  vring_entry *copy = malloc(sizeof *copy + number_bytes + key_bytes + string_bytes);
  if (!copy) return NULL;
  *copy = *entry;
  char *numbers = (char *)(copy + 1);
  char *key = numbers + number_bytes;
  if (number_bytes > 0) memcpy(numbers, entry->numbers, number_bytes);
  for (size_t i = 0; i < key_bytes; i++) key[i] = (char)tolower((unsigned char)entry->key[i]);
  copy->numbers = (const double *)(copy + 1);
  copy->key = key;
  copy->string = memcpy(key + key_bytes, string, string_bytes);
  return copy;
}

vring_status vring_entries_put(vring_entries *entries, const vring_entry *entry) {
  if (entries->count == entries->capacity) {
    const size_t capacity = 2 * entries->capacity + 64;
    vring_entry **items = realloc(entries->items, capacity * sizeof(vring_entry *));
    if (!items) return FAIL("out of memory while reading the input");
    entries->items = items;
    entries->capacity = capacity;
  }
  vring_entry *copy = duplicate(entry);
  vring_entry **slot = copy ? tsearch(copy, &entries->index, compare_keys) : NULL;
  if (!slot) {
    free(copy);
    return FAIL("out of memory while reading the input");
  }
  if (*slot != copy) (*slot)->type = VRING_VALUE_REMOVED; /* kept, since settings may point into it */
  *slot = entries->items[entries->count++] = copy;
  return VRING_OK;
}

vring_entry *vring_entries_find(const vring_entries *entries, const char *key) {
  vring_entry **slot = tfind(&(vring_entry){.key = key}, &entries->index, compare_keys);
  return slot && (*slot)->type != VRING_VALUE_REMOVED ? *slot : NULL;
}

static void keep(void *entry) { (void)entry; }

void vring_entries_free(vring_entries *entries) {
  tdestroy(entries->index, keep);
  for (size_t i = 0; i < entries->count; i++) free(entries->items[i]);
  free(entries->items);
  *entries = (vring_entries){0};
}
