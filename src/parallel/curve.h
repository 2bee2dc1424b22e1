/* Morton's space-filling curve through a cube, or a square, and sorting along it. Nothing here is collective.
 */
#ifndef VRING_PARALLEL_CURVE_H
#define VRING_PARALLEL_CURVE_H

#include "base/radix_sort.h"
#include "parallel/table.h"

/* The root has level 0. Points that share a box of the last level count as being in one place. */
enum { VRING_LAST_LEVEL = 40 };

/* A box's place along the curve among the boxes of its level. A point's key is that of its last box. */
typedef vring_sort_key vring_curve_key;

typedef struct {
  int dimension;
  double origin[3], size;
} vring_frame;

vring_curve_key vring_key_of_cell(int dimension, const int64_t *cell);
void vring_cell_of_key(int dimension, vring_curve_key key, int64_t *cell);
/* Sets the centre of a box, and returns its side. */
double vring_box_centre(const vring_frame *frame, vring_curve_key key, int level, double *centre);
/* Points outside the frame count as on its edge. */
vring_curve_key vring_key_of_point(const vring_frame *frame, const double *position);
static inline int vring_level_shift(int dimension, int level) {
  return dimension * (VRING_LAST_LEVEL - level);
}

/* How many of the sorted keys are below `key`. */
int64_t vring_keys_below(const vring_curve_key *keys, int64_t count, vring_curve_key key);
int vring_compare_keys(const void *a, const void *b); /* of structs that start with a key */
/* Sorts, drops repeats, and returns how many are left. */
int64_t vring_keys_distinct(vring_curve_key *keys, int64_t count);

/* Sorts rows that start with a position. Sets the key of each, and unless `origins` is NULL its former place.
 * Rows with one key keep their order. */
vring_status vring_curve_sort(const vring_frame *frame, int threads, vring_table *rows, vring_curve_key *keys,
                              int32_t *origins);

#endif
