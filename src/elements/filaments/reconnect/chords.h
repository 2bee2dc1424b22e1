/* Segments far shorter than the distance are searched and cut in runs, each as its chord. So the pairs to
 * try, and the contacts, do not grow as filaments get finer. */
#ifndef VRING_ELEMENTS_FILAMENTS_RECONNECT_CHORDS_H
#define VRING_ELEMENTS_FILAMENTS_RECONNECT_CHORDS_H

#include "elements/filaments/reconnect/contacts.h"

/* The segments under a chord. */
typedef struct {
  double first, count; /* of their filament, as in vring_part */
  double begin, end;   /* their places on it */
} vring_chord_span;

/* Coarser filaments, whose segments are the chords. */
typedef struct {
  vring_table nodes, ends, spans;
  vring_links links;
} vring_chords;

/* Collective. Makes chords about that long; a longer segment ends the one that it is under. Free them even if
 * this fails. */
vring_status vring_chords_create(const vring_tangle *tangle, double length, vring_chords *chords);
void vring_chords_free(vring_chords *chords);

#endif
