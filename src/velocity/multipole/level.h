/* One level of the tree, as far as this rank's targets need it. No rank ever holds more than two levels.
 *
 * A pair of boxes is far, and gets an operator; or near, and gets the pair loops; or open, and passes to
 * its children. So the tree deepens only where there are many points, and every choice rests on counts over
 * all ranks, which makes the result the same on any number of them. */
#ifndef VRING_VELOCITY_MULTIPOLE_LEVEL_H
#define VRING_VELOCITY_MULTIPOLE_LEVEL_H

#include "velocity/multipole/operators.h"
#include "velocity/near_field.h"

typedef struct {
  vring_team *team;
  vring_operators *operators;
  const vring_cloud *sources, *targets;
  double period;    /* along x; 0 if none */
  double pair_cost; /* of the pair loop, in multiply-adds of a matrix product */
  double leaf_size; /* the points in a box at which opening its pairs starts to pay */
  double slack;     /* on the tolerance of each operator */
} vring_tree;

typedef struct {
  vring_curve_key *keys; /* sorted */
  int64_t (*cells)[3];
  vring_table counts; /* of points, on all ranks */
  int64_t count;
} vring_level_boxes;

typedef struct {
  vring_box_pair *items; /* sorted by target; `image` is the offset of a far pair */
  int64_t count;
} vring_pair_list;

typedef struct {
  int number;
  double side;
  vring_scratch memory;
  vring_level_boxes sources, targets;
  vring_range *rows; /* this rank's, of each target box */
  vring_pair_list far, near, open;
  vring_translation *translations; /* by offset */
  int degree;                      /* the highest of any far pair on any rank; negative if there is none */
} vring_level;

#define LEVEL(name) RELEASED_BY(vring_level_free) vring_level name = {0}

/* Collective. Makes a zeroed level the root, and any other its own child. `*more` tells whether any rank has
 * an open pair left. */
vring_status vring_level_descend(const vring_tree *tree, vring_level *level, bool *more);
void vring_level_free(vring_level *level);

static inline vring_translation *vring_translation_of(const vring_level *level, const vring_box_pair *pair) {
  int index = 0;
  for (int d = 0; d < 3; d++) index = index * VRING_OFFSETS + pair->image[d] + VRING_FARTHEST_OFFSET;
  return &level->translations[index];
}

/* In the units of pair_cost. */
double vring_translation_cost(const vring_tree *tree, const vring_translation *translation);

#endif
