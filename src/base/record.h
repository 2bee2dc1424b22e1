/* A few named numbers, in the order that they were first set: a row of diagnostics, say. */
#ifndef VRING_BASE_RECORD_H
#define VRING_BASE_RECORD_H

#include <stdbool.h>

enum { VRING_RECORD_SIZE = 640, VRING_NAME_SIZE = 48 };

typedef struct {
  int count;
  char name[VRING_RECORD_SIZE][VRING_NAME_SIZE];
  double value[VRING_RECORD_SIZE];
} vring_record;

/* Names are the program's own, and stay within the sizes above. */
void vring_record_set(vring_record *record, const char *name, double value);
bool vring_record_has(const vring_record *record, const char *name);

/* Zero for a name that was never set. */
double vring_record_get(const vring_record *record, const char *name);
void vring_record_add(vring_record *record, const char *name, double increment);

#endif
