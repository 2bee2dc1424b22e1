#include "velocity/multipole/tree.h"

#include "base/maths.h"

static double fullness(const vring_box *box) { return (double)max64(box->sources, box->targets); }

/* A sliver of a crowded box divides early, or each of its many neighbours would sum all of it directly. */
bool vring_box_divides(const vring_tree *tree, const vring_box *box, const vring_box *parent) {
  const double leaf = tree->leaf_size;
  if (box->level == VRING_LAST_LEVEL || fullness(box) <= leaf / 8) return false;
  return fullness(box) > leaf || (parent && fullness(box) * fullness(parent) > 16 * leaf * leaf);
}

int32_t vring_box_heir(const vring_tree *tree, const vring_box *box) {
  int32_t heir = box->children;
  for (int32_t child = heir + 1; child < box->children + vring_child_count(tree); child++)
    if (vring_box_points(vring_box_at(tree, child)) > vring_box_points(vring_box_at(tree, heir)))
      heir = child;
  return heir;
}

vring_status vring_tree_add_children(vring_tree *tree, int32_t parent) {
  const vring_box box = *vring_box_at(tree, parent);
  vring_box_at(tree, parent)->children = (int32_t)tree->boxes.count;
  for (int c = 0; c < vring_child_count(tree); c++) {
    const vring_box child = {.key = box.key << tree->frame.dimension | (unsigned)c,
                             .level = box.level + 1,
                             .owner = box.owner,
                             .first_rank = box.owner,
                             .last_rank = box.owner,
                             .needed_degree = -1};
    vring_table_push(&tree->boxes, &child, sizeof child);
  }
  return vring_table_status(&tree->boxes);
}

/* Leaves come in order, so the merged rows can overwrite the table from its start. `*kept` counts them. */
static void merge_sources(vring_tree *tree, vring_box *leaf, int32_t *kept) {
  const int dimension = tree->frame.dimension;
  const vring_table *rows = &tree->sources;
  const int32_t first = *kept;
  for (int64_t i = leaf->first_source; i < leaf->first_source + leaf->sources; i++) {
    const double *row = vring_row(rows, i);
    bool repeat = *kept > first;
    for (int d = 0; d < dimension && repeat; d++) repeat = row[d] == vring_row(rows, *kept - 1)[d];

    if (repeat) {
      for (int c = dimension; c < rows->width; c++) vring_row(rows, *kept - 1)[c] += row[c];
    } else {
      if (*kept != i) vring_copy_row(vring_row(rows, *kept), row, rows->width);
      ++*kept;
    }
  }
  leaf->first_source = first;
  leaf->source_rows = *kept - first;
}

/* Shares a box's points among its children. */
static void count_children(const vring_tree *tree, const vring_box *box) {
  int64_t source = box->first_source;
  int64_t target = box->first_target;
  for (int c = 0; c < vring_child_count(tree); c++) {
    vring_box *child = vring_box_at(tree, box->children + c);
    const vring_curve_key end = vring_box_start(tree, child->key + 1, child->level);
    child->first_source = (int32_t)source;
    child->first_target = (int32_t)target;
    child->sources =
        vring_keys_below(tree->source_keys + source, box->first_source + box->sources - source, end);
    child->targets =
        vring_keys_below(tree->target_keys + target, box->first_target + box->targets - target, end);
    child->divides = vring_box_divides(tree, child, box);
    source += child->sources;
    target += child->targets;
  }
}

static vring_status grow(vring_tree *tree, int32_t index, int32_t *kept) {
  if (!vring_box_at(tree, index)->divides) {
    merge_sources(tree, vring_box_at(tree, index), kept);
    return VRING_OK;
  }
  TRY(vring_tree_add_children(tree, index));
  count_children(tree, vring_box_at(tree, index));
  for (int c = 0; c < vring_child_count(tree); c++)
    TRY(grow(tree, vring_box_at(tree, index)->children + c, kept));
  return VRING_OK;
}

vring_status vring_tree_grow_branches(vring_tree *tree) {
  const int rank = tree->team->rank;
  int32_t source = 0;
  int32_t target = 0;
  int32_t kept = 0;
  for (int32_t b = tree->first_branch[rank]; b < tree->first_branch[rank + 1]; b++) {
    vring_box *branch = vring_box_at(tree, tree->branches[b]);
    branch->first_source = source;
    branch->first_target = target;
    source += (int32_t)branch->sources;
    target += (int32_t)branch->targets;
    TRY(grow(tree, tree->branches[b], &kept));
  }
  tree->sources.count = kept;
  tree->own_end = (int32_t)tree->boxes.count;
  return VRING_OK;
}

void vring_tree_free(vring_tree *tree) {
  vring_table_free(&tree->boxes);
  vring_table_free(&tree->sources);
  vring_table_free(&tree->targets);
  vring_scratch_free(&tree->memory);
}
