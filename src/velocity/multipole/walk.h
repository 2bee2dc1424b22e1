/* The walk down the tree that lists what acts on this rank's targets.
 *
 * A pair of boxes of one level is far, and gets an operator; or near, and gets the pair loops; or open, and
 * passes to its children. Every choice rests on counts over all ranks, so it is the same on any number of
 * them. */
#ifndef VRING_VELOCITY_MULTIPOLE_WALK_H
#define VRING_VELOCITY_MULTIPOLE_WALK_H

#include "parallel/exchange.h"
#include "velocity/multipole/operators.h"
#include "velocity/multipole/tree.h"

typedef struct {
  int32_t source;    /* a box */
  int16_t offset;    /* of a far pair, as its level indexes it */
  int8_t remoteness; /* of a near pair: 0 if its boxes have one parent, 1 if one grandparent, and so on */
} vring_pair;

/* A box of targets. Next to crowded sources these go on below the tree's leaves. */
typedef struct {
  vring_curve_key key;
  int32_t level;
  int32_t parent;                     /* a visit; negative for the root */
  int32_t box;                        /* in the tree; or else the leaf that holds it */
  int32_t first_target, target_count; /* unless it is shared */
  int32_t first_near, near_count;
  int32_t first_far, far_count; /* only its owner lists them */
  bool is_leaf;
  bool has_far;    /* on whichever rank */
  bool has_series; /* it or an ancestor has far pairs */
} vring_visit;

typedef struct {
  vring_operators *operators;
  double slack;     /* on the tolerance of each operator */
  double pair_cost; /* of the pair loop, in multiply-adds */
  bool single;      /* the precision of the translations and the pair loops */
  double strength;  /* the unit of the moments that are translated */
  vring_level *levels[VRING_LAST_LEVEL + 1];

  vring_table visits; /* a parent before its children */
  vring_table near, far;
  int degree;    /* the highest of any far pair; negative if there is none */
  int top_level; /* the lowest number of a level with far pairs */
  double *work;  /* in multiply-adds, for each box up to the tree's own_end */
  vring_scratch memory;
} vring_walk;

static inline const vring_visit *vring_visit_at(const vring_walk *walk, int64_t index) {
  return (const vring_visit *)walk->visits.values + index;
}

static inline const vring_pair *vring_pair_at(const vring_table *pairs, int64_t index) {
  return (const vring_pair *)pairs->values + index;
}

/* None of these is collective. Set a walk's first four members, and zero the rest. */

/* Walks as far as the top and this rank's branches allow. Gives a count to each rank whose branches the whole
 * walk will need. */
vring_status vring_walk_scout(vring_walk *walk, vring_tree *tree, vring_exchange *partners);
/* With those branches in the tree: lists the pairs, and notes in other ranks' boxes what is needed of them.
 */
vring_status vring_walk_tree(vring_walk *walk, vring_tree *tree);
void vring_walk_free(vring_walk *walk);

#endif
