/* The first line of a vector field that LaVision's DaVis exports as text:
 *
 *   #DaVis 8.1.6 2D-vector 32 64 64 "position" "mm" "position" "mm" "velocity" "m/s"
 *
 * The numbers are the window's size and the grid's rows and columns. A masked vector is written as 0. */
#ifndef VRING_INPUT_DATA_DAVIS_H
#define VRING_INPUT_DATA_DAVIS_H

#include "input/data/fields.h"

typedef struct {
  double rows;   /* of the file */
  int positions; /* columns; the rest are the velocity's */
  char length_unit[16], speed_unit[16];
} vring_davis;

bool vring_davis_recognise(vring_span line, vring_davis *davis);

#endif
