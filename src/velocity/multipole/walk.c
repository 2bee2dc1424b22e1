#include "velocity/multipole/walk.h"

#include <stdlib.h>

#include "base/maths.h"

/* A vector holds so many targets, and fetching a source costs about as much as summing it at that many more.
 */
enum { TARGETS_IN_VECTOR = 8 };

typedef struct {
  int32_t source;
  int8_t offset[3]; /* the target's cell less the source's */
  int8_t remoteness;
} open_pair;

typedef struct {
  vring_walk *walk;
  vring_tree *tree;
  vring_exchange *partners; /* NULL unless it scouts */
  vring_table open;         /* a stack: the open pairs of each box on the way down */
} walker;

/* A box of targets while it is being visited. */
typedef struct {
  vring_visit visit;
  double targets;
  bool divides, is_owned;
  int64_t first_open, open_end;
  double near_sources; /* in its near pairs and those of its ancestors */
} target_box;

static void free_walker(walker *on) { vring_table_free(&on->open); }

static bool is_own_branch(const vring_tree *tree, const vring_box *box) {
  return box->owner == tree->team->rank && !vring_box_is_shared(box);
}

static void ask_for_branches(const walker *on, const vring_box *box) {
  if (box->sources == 0 || is_own_branch(on->tree, box)) return;
  if (!box->children) on->partners->counts[box->owner] = 1;
  for (int c = 0; box->children && c < vring_child_count(on->tree); c++)
    ask_for_branches(on, vring_box_at(on->tree, box->children + c));
}

static void add_far(walker *on, target_box *target, int32_t source, int offset, const vring_operator *base) {
  vring_walk *walk = on->walk;
  vring_box *box = vring_box_at(on->tree, source);
  target->visit.has_far = true;
  if (!target->is_owned || on->partners) return;

  const vring_pair pair = {.source = source, .offset = (int16_t)offset};
  vring_table_push(&walk->far, &pair, sizeof pair);
  walk->work[target->visit.box] += base->cost;
  walk->degree = (int)max64(walk->degree, base->degree);
  walk->top_level = (int)min64(walk->top_level, target->visit.level);
  if (box->owner != on->tree->team->rank)
    box->needed_degree = (int16_t)max64(box->needed_degree, base->degree);
}

static void add_near(walker *on, target_box *target, int32_t source, int remoteness) {
  const vring_box *box = vring_box_at(on->tree, source);
  if (on->partners) {
    ask_for_branches(on, box);
    return;
  }
  const vring_pair pair = {.source = source, .remoteness = (int8_t)remoteness};
  vring_table_push(&on->walk->near, &pair, sizeof pair);
  target->near_sources += (double)box->sources;
}

static void add_open(walker *on, int32_t source, const int offset[3], int remoteness) {
  const vring_box *box = vring_box_at(on->tree, source);
  if (on->partners && !box->children) { /* another rank's branch, which is not here yet */
    ask_for_branches(on, box);
    return;
  }
  const open_pair pair = {.source = source,
                          .offset = {(int8_t)offset[0], (int8_t)offset[1], (int8_t)offset[2]},
                          .remoteness = (int8_t)remoteness};
  vring_table_push(&on->open, &pair, sizeof pair);
}

/* Opening pays for two boxes that are about half full, and keeps a rank from fetching a crowded box for a few
 * targets. */
static bool is_worth_opening(const walker *on, const target_box *target, const vring_box *source,
                             const vring_level *level, const int offset[3]) {
  const double leaf = on->tree->leaf_size;
  const double sources = (double)source->sources;
  const bool crowded = sources > 2 * leaf || (target->divides && target->targets * sources > leaf * leaf / 5);
  const int64_t farthest = max64(max64(abs(offset[0]), abs(offset[1])), abs(offset[2]));
  return source->divides && crowded && farthest <= VRING_FARTHEST_OFFSET / 2 &&
         level->side >= 0.75 * on->walk->operators->rough_radius;
}

static vring_status classify(walker *on, target_box *target, int32_t source, const int offset[3],
                             int remoteness) {
  vring_walk *walk = on->walk;
  const vring_box *box = vring_box_at(on->tree, source);
  if (box->sources == 0 || (on->partners && is_own_branch(on->tree, box))) return VRING_OK;

  vring_level *level = walk->levels[target->visit.level];
  const int index = vring_offset_index(offset);
  if (!level->by_offset[index].base) TRY(vring_operators_find(walk->operators, level, offset));
  const vring_operator *base = level->by_offset[index].base;

  const double near_cost = (target->targets + TARGETS_IN_VECTOR) * (double)box->sources * walk->pair_cost;
  if (base->degree >= 0 && base->cost < near_cost) {
    add_far(on, target, source, index, base);
  } else if (base->degree < 0 && is_worth_opening(on, target, box, level, offset)) {
    add_open(on, source, offset, remoteness);
  } else {
    add_near(on, target, source, remoteness);
  }
  return VRING_OK;
}

/* Pairs a box with the children of the boxes that are open for its parent. */
static vring_status classify_children(walker *on, const target_box *parent, target_box *target) {
  const vring_tree *tree = on->tree;
  const int64_t in_period = llround(tree->period / on->walk->levels[target->visit.level]->side);
  const int digit = (int)target->visit.key & (vring_child_count(tree) - 1);
  for (int64_t p = parent->first_open; p < parent->open_end; p++) {
    const open_pair pair = ((const open_pair *)on->open.values)[p];
    const bool one_parent = pair.offset[0] == 0 && pair.offset[1] == 0 && pair.offset[2] == 0;
    for (int c = 0; c < vring_child_count(tree); c++) {
      int offset[3];
      for (int d = 0; d < 3; d++) offset[d] = 2 * pair.offset[d] + (digit >> d & 1) - (c >> d & 1);
      if (in_period > 1) offset[0] = (int)(wrap_index(offset[0] + in_period / 2, in_period) - in_period / 2);
      TRY(classify(on, target, vring_box_at(tree, pair.source)->children + c, offset,
                   one_parent ? 0 : pair.remoteness + 1));
    }
  }
  return VRING_OK;
}

static target_box target_of_box(const vring_tree *tree, int32_t index) {
  const vring_box *box = vring_box_at(tree, index);
  return (target_box){.visit = {.key = box->key,
                                .level = box->level,
                                .box = index,
                                .first_target = box->first_target,
                                .target_count = vring_box_is_shared(box) ? 0 : (int32_t)box->targets},
                      .targets = vring_box_spans(tree, box) ? (double)box->targets : 0,
                      .divides = box->divides,
                      .is_owned = box->owner == tree->team->rank};
}

static target_box child_of(const vring_tree *tree, const target_box *parent, int digit) {
  const vring_visit *above = &parent->visit;
  if (parent->divides) return target_of_box(tree, vring_box_at(tree, above->box)->children + digit);

  const vring_curve_key key = above->key << tree->frame.dimension | (unsigned)digit;
  const vring_curve_key *keys = tree->target_keys + above->first_target;
  const int64_t begin =
      vring_keys_below(keys, above->target_count, vring_box_start(tree, key, above->level + 1));
  const int64_t end =
      vring_keys_below(keys, above->target_count, vring_box_start(tree, key + 1, above->level + 1));
  return (target_box){.visit = {.key = key,
                                .level = above->level + 1,
                                .box = above->box,
                                .first_target = above->first_target + (int32_t)begin,
                                .target_count = (int32_t)(end - begin)},
                      .targets = (double)(end - begin),
                      .is_owned = true};
}

/* Sorts the box's pairs into the three lists. */
static vring_status list_pairs(walker *on, const target_box *parent, target_box *target) {
  vring_walk *walk = on->walk;
  vring_visit *visit = &target->visit;
  vring_level **level = &walk->levels[visit->level];
  if (!*level)
    TRY(vring_operators_level(walk->operators, ldexp(on->tree->frame.size, -visit->level), walk->slack,
                              level));

  visit->first_near = (int32_t)walk->near.count;
  visit->first_far = (int32_t)walk->far.count;
  target->first_open = on->open.count;
  TRY(parent ? classify_children(on, parent, target) : classify(on, target, 0, (const int[3]){0}, 0));
  visit->near_count = (int32_t)walk->near.count - visit->first_near;
  visit->far_count = (int32_t)walk->far.count - visit->first_far;
  target->open_end = on->open.count;

  visit->has_series = visit->has_far || (parent && parent->visit.has_series);
  visit->is_leaf = !target->divides && target->open_end == target->first_open;
  return vring_table_status(&on->open);
}

static vring_status descend(walker *on, const target_box *parent, int32_t parent_index, target_box *target) {
  vring_walk *walk = on->walk;
  target->visit.parent = parent_index;
  target->near_sources = parent ? parent->near_sources : 0;
  TRY(list_pairs(on, parent, target));
  if (on->partners && target->open_end == target->first_open) return VRING_OK;

  const int32_t index = (int32_t)walk->visits.count;
  if (!on->partners) vring_table_push(&walk->visits, &target->visit, sizeof target->visit);
  if (target->visit.is_leaf) {
    const double lanes = TARGETS_IN_VECTOR * ceil(target->targets / TARGETS_IN_VECTOR);
    walk->work[target->visit.box] +=
        (lanes + TARGETS_IN_VECTOR / 2.0) * target->near_sources * walk->pair_cost;
    return VRING_OK;
  }

  for (int c = 0; c < vring_child_count(on->tree); c++) {
    target_box child = child_of(on->tree, target, c);
    if (child.targets > 0) TRY(descend(on, target, index, &child));
  }
  on->open.count = target->first_open;
  return VRING_OK;
}

static vring_status walk_from_root(vring_walk *walk, vring_tree *tree, vring_exchange *partners) {
  RELEASED_BY(free_walker) walker on = {.walk = walk, .tree = tree, .partners = partners};
  on.open.width = WIDTH_OF(open_pair);
  target_box root = target_of_box(tree, 0);
  return root.targets > 0 ? descend(&on, NULL, -1, &root) : VRING_OK;
}

vring_status vring_walk_scout(vring_walk *walk, vring_tree *tree, vring_exchange *partners) {
  return walk_from_root(walk, tree, partners);
}

static void need_points(const vring_tree *tree, vring_box *box) {
  if (box->sources == 0 || box->needs_points || is_own_branch(tree, box)) return;
  box->needs_points = true;
  for (int c = 0; box->children && c < vring_child_count(tree); c++)
    need_points(tree, vring_box_at(tree, box->children + c));
}

/* A shared box may have no targets on this rank, which then needs none of its near sources. */
static vring_status note_needed_points(vring_walk *walk, const vring_tree *tree) {
  bool *has_targets = NEW(&walk->memory, bool, walk->visits.count);
  TRY(vring_scratch_status(&walk->memory));
  for (int64_t v = walk->visits.count - 1; v >= 0; v--) {
    const vring_visit *visit = vring_visit_at(walk, v);
    if (!visit->is_leaf && !has_targets[v]) continue;
    if (visit->parent >= 0) has_targets[visit->parent] = true;
    for (int32_t p = visit->first_near; p < visit->first_near + visit->near_count; p++)
      need_points(tree, vring_box_at(tree, vring_pair_at(&walk->near, p)->source));
  }
  return VRING_OK;
}

vring_status vring_walk_tree(vring_walk *walk, vring_tree *tree) {
  walk->visits.width = WIDTH_OF(vring_visit);
  walk->near.width = WIDTH_OF(vring_pair);
  walk->far.width = WIDTH_OF(vring_pair);
  walk->degree = -1;
  walk->top_level = VRING_LAST_LEVEL;
  walk->work = NEW(&walk->memory, double, tree->own_end);
  TRY(vring_scratch_status(&walk->memory));

  TRY(walk_from_root(walk, tree, NULL));
  TRY(vring_table_status(&walk->visits));
  TRY(vring_table_status(&walk->near));
  TRY(vring_table_status(&walk->far));
  return note_needed_points(walk, tree);
}

void vring_walk_free(vring_walk *walk) {
  vring_table_free(&walk->visits);
  vring_table_free(&walk->near);
  vring_table_free(&walk->far);
  vring_scratch_free(&walk->memory);
}
