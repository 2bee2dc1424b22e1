#include "velocity/multipole/level.h"

#include <stdlib.h>
#include <string.h>

#include "base/maths.h"

void vring_level_free(vring_level *level) {
  vring_scratch_free(&level->memory);
  vring_table_free(&level->sources.counts);
  vring_table_free(&level->targets.counts);
  *level = (vring_level){0};
}

double vring_translation_cost(const vring_tree *tree, const vring_translation *translation) {
  const double length = vring_series_length(tree->operators->dimension, translation->base->degree);
  const double copying = 60;
  return (tree->operators->dimension == 3 ? 3 : 1) * (translation->base->entries + length * copying);
}

/* The children of the parents that `first_child` marks, whose marks become the index of their first child. */
static vring_status list_children(const vring_tree *tree, const vring_cloud *cloud,
                                  const vring_level_boxes *parents, int64_t *first_child, vring_level *level,
                                  vring_level_boxes *boxes) {
  const int dimension = cloud->frame.dimension;
  int64_t count = level->number == 0;
  for (int64_t b = 0; b < parents->count; b++) count += first_child[b] << dimension;
  boxes->keys = NEW(&level->memory, vring_curve_key, count);
  boxes->cells = vring_scratch_new(&level->memory, count, sizeof *boxes->cells);
  TRY(vring_scratch_agree(tree->team, &level->memory));
  boxes->count = level->number == 0;
  for (int64_t b = 0; b < parents->count; b++) {
    if (!first_child[b]) continue;
    first_child[b] = boxes->count;
    for (int child = 0; child < 1 << dimension; child++, boxes->count++) {
      boxes->keys[boxes->count] = parents->keys[b] << dimension | (unsigned)child;
      for (int d = 0; d < dimension; d++)
        boxes->cells[boxes->count][d] = 2 * parents->cells[b][d] + (child >> d & 1);
    }
  }
  return vring_query_counts(tree->team, cloud, (vring_boxes){level->number, boxes->keys, boxes->count},
                            &boxes->counts);
}

static vring_status classify(const vring_tree *tree, vring_level *level, int64_t target, int64_t source) {
  const double targets = level->targets.counts.values[target];
  const double sources = level->sources.counts.values[source];
  if (sources == 0) return VRING_OK;
  vring_box_pair pair = {.target = (int32_t)target, .source = (int32_t)source};
  int offset[3];
  int farthest = 0;
  for (int d = 0; d < 3; d++) {
    int64_t cells = level->targets.cells[target][d] - level->sources.cells[source][d];
    const int64_t in_period = d == 0 && tree->period > 0 ? llround(tree->period / level->side) : 0;
    if (in_period > 1) cells = wrap_index(cells + in_period / 2, in_period) - in_period / 2;
    offset[d] = (int)cells;
    pair.image[d] = (int8_t)cells;
    farthest = (int)max64(farthest, llabs(cells));
  }
  vring_translation *translation = vring_translation_of(level, &pair);
  if (!translation->base)
    TRY(vring_operators_find(tree->operators, level->side, offset, tree->slack, translation));
  const bool far = translation->base->degree >= 0;
  if (far && vring_translation_cost(tree, translation) < targets * sources * tree->pair_cost) {
    level->degree = (int)max64(level->degree, translation->base->degree);
    level->far.items[level->far.count++] = pair;
    return VRING_OK;
  }
  /* Opening pays for two full boxes, and keeps a rank from fetching a crowded box for a few targets. */
  const double leaf = tree->leaf_size;
  const bool crowded =
      targets * sources > leaf * leaf || sources > 8 * leaf || (targets > 8 * leaf && sources > leaf / 8);
  const bool opens = !far && crowded && level->number < VRING_LAST_LEVEL &&
                     farthest <= VRING_FARTHEST_OFFSET / 2 &&
                     level->side >= 0.75 * tree->operators->rough_radius;
  vring_pair_list *list = opens ? &level->open : &level->near;
  list->items[list->count++] = (vring_box_pair){.target = pair.target, .source = pair.source};
  return VRING_OK;
}

static vring_status classify_children(const vring_tree *tree, const vring_level *parent,
                                      const int64_t *first_target, const int64_t *first_source,
                                      vring_level *level) {
  const int children = 1 << tree->operators->dimension;
  const vring_pair_list *open = &parent->open;
  for (int64_t t = 0; t < level->targets.count; t++)
    level->rows[t] = vring_cloud_range(tree->targets, level->number, level->targets.keys[t]);
  if (level->number == 0 && level->rows[0].end > 0) return classify(tree, level, 0, 0);
  for (int64_t begin = 0, end = 0; begin < open->count; begin = end) {
    while (end < open->count && open->items[end].target == open->items[begin].target) end++;
    const int64_t first = first_target[open->items[begin].target];
    for (int64_t t = first; t < first + children; t++)
      for (int64_t p = begin; p < end && level->rows[t].end > level->rows[t].begin; p++)
        for (int child = 0; child < children; child++)
          TRY(classify(tree, level, t, first_source[open->items[p].source] + child));
  }
  return VRING_OK;
}

vring_status vring_level_descend(const vring_tree *tree, vring_level *level, bool *more) {
  LEVEL(parent);
  parent = *level;
  *level = (vring_level){.number = parent.side > 0 ? parent.number + 1 : 0, .degree = -1};
  level->side = ldexp(tree->sources->frame.size, -level->number);
  int64_t *first_target = NEW(&parent.memory, int64_t, parent.targets.count);
  int64_t *first_source = NEW(&parent.memory, int64_t, parent.sources.count);
  TRY(vring_scratch_agree(tree->team, &parent.memory));
  for (int64_t p = 0; p < parent.open.count; p++)
    first_target[parent.open.items[p].target] = first_source[parent.open.items[p].source] = 1;
  TRY(list_children(tree, tree->sources, &parent.sources, first_source, level, &level->sources));
  TRY(list_children(tree, tree->targets, &parent.targets, first_target, level, &level->targets));
  const int64_t most = 1 + (parent.open.count << 2 * tree->operators->dimension);
  level->far.items = NEW(&level->memory, vring_box_pair, most);
  level->near.items = NEW(&level->memory, vring_box_pair, most);
  level->open.items = NEW(&level->memory, vring_box_pair, most);
  level->rows = NEW(&level->memory, vring_range, level->targets.count);
  level->translations =
      NEW(&level->memory, vring_translation, (int64_t)VRING_OFFSETS * VRING_OFFSETS * VRING_OFFSETS);
  TRY(vring_scratch_agree(tree->team, &level->memory));
  TRY(vring_agree(tree->team, classify_children(tree, &parent, first_target, first_source, level)));
  double anywhere[2] = {level->degree, (double)level->open.count};
  TRY(vring_max(tree->team, anywhere, 2));
  level->degree = (int)anywhere[0];
  *more = anywhere[1] > 0;
  return VRING_OK;
}
