#include "base/record.h"

#include <stdio.h>
#include <string.h>

static int place_of(const vring_record *record, const char *name) {
  int i = 0;
  while (i < record->count && strcmp(record->name[i], name) != 0) i++;
  return i;
}

void vring_record_set(vring_record *record, const char *name, double value) {
  const int i = place_of(record, name);
  if (i == VRING_RECORD_SIZE) return;
  if (i == record->count) snprintf(record->name[record->count++], VRING_NAME_SIZE, "%s", name);
  record->value[i] = value;
}

bool vring_record_has(const vring_record *record, const char *name) {
  return place_of(record, name) < record->count;
}

double vring_record_get(const vring_record *record, const char *name) {
  const int i = place_of(record, name);
  return i < record->count ? record->value[i] : 0;
}

void vring_record_add(vring_record *record, const char *name, double increment) {
  vring_record_set(record, name, vring_record_get(record, name) + increment);
}
