/* Morton's space-filling curve through a cube, or a square, and cutting it between the ranks. */
#ifndef VRING_PARALLEL_CURVE_H
#define VRING_PARALLEL_CURVE_H

#include "parallel/table.h"

/* The root has level 0. Points that share a box of the last level count as being in one place. */
enum { VRING_LAST_LEVEL = 40 };

/* A box's place along the curve among the boxes of its level. A point's key is that of its last box. */
__extension__ typedef unsigned __int128 vring_curve_key;

typedef struct {
  int dimension;
  double origin[3], size;
} vring_frame;

vring_curve_key vring_key_of_cell(int dimension, const int64_t *cell);
void vring_cell_of_key(int dimension, vring_curve_key key, int64_t *cell);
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

/* Collective. Rank r gets the keys from cuts[r] on, for equal weights to about 0.1%. `keys` are sorted, and
 * `running` holds the count + 1 partial sums of their weights, or is NULL for equal ones. */
vring_status vring_curve_cut(const vring_team *team, const vring_curve_key *keys, const double *running,
                             int64_t count, vring_curve_key *cuts);
static inline int vring_curve_owner(const vring_team *team, const vring_curve_key *cuts,
                                    vring_curve_key key) {
  return (int)vring_keys_below(cuts, team->size, key + 1) - 1;
}

/* Collective. The box around the positions of both tables. Empty tables give low > high. */
vring_status vring_bounds(const vring_team *team, int dimension, const vring_table *first,
                          const vring_table *second, double low[3], double high[3]);

#endif
