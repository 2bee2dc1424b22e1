/* The units that a data file states, as in "x [mm]" and "u (m/s)". */
#ifndef VRING_INPUT_DATA_UNITS_H
#define VRING_INPUT_DATA_UNITS_H

#include "input/data/fields.h"

typedef struct {
  char text[24];  /* as written; empty if there is none */
  double metres;  /* in its length, whatever its power; 0 if it names none that is known */
  double seconds; /* in the time that it divides by, likewise */
  bool is_pixels;
} vring_unit;

vring_unit vring_unit_of(vring_span text);

static inline bool vring_unit_is_known(const vring_unit *unit) {
  return unit->metres > 0 || unit->seconds > 0 || unit->is_pixels;
}

/* In seconds; 0 if the text is no unit of time. */
double vring_unit_of_time(const char *text);

#endif
