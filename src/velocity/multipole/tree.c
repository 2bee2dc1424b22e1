#include "velocity/multipole/tree.h"

#include "base/maths.h"

static double fullness(const vring_box *box) { return (double)max64(box->sources, box->targets); }

/* A sliver of a crowded box divides early, or each of its many neighbours would sum all of it directly. */
bool vring_box_divides(const vring_tree *tree, const vring_box *box, const vring_box *parent) {
  const double leaf = tree->leaf_size;
  if (box->level == VRING_LAST_LEVEL || fullness(box) <= leaf / 16) return false;
  return fullness(box) > leaf || (parent && fullness(box) * fullness(parent) > 3 * leaf * leaf);
}

int32_t vring_box_heir(const vring_tree *tree, const vring_box *box) {
  int32_t heir = box->children;
  for (int32_t child = heir + 1; child < box->children + vring_child_count(tree); child++)
    if (vring_box_at(tree, child)->points > vring_box_at(tree, heir)->points) heir = child;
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
  leaf->sources = *kept - first;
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
    child->points = child->sources + child->targets;
    child->divides = vring_box_divides(tree, child, box);
    source += child->sources;
    target += child->targets;
  }
}

static void sum_children(const vring_tree *tree, vring_box *box) {
  box->sources = 0;
  for (int c = 0; c < vring_child_count(tree); c++)
    box->sources += vring_box_at(tree, box->children + c)->sources;
}

typedef struct {
  bool merges;
  int32_t kept;       /* rows of sources so far */
  double accompanied; /* of those */
} growth;

static vring_status grow(vring_tree *tree, int32_t index, growth *so_far) {
  if (!vring_box_at(tree, index)->divides) {
    vring_box *leaf = vring_box_at(tree, index);
    if (so_far->merges) merge_sources(tree, leaf, &so_far->kept);
    if (2 * leaf->targets >= leaf->sources) so_far->accompanied += (double)leaf->sources;
    return VRING_OK;
  }

  TRY(vring_tree_add_children(tree, index));
  count_children(tree, vring_box_at(tree, index));
  for (int c = 0; c < vring_child_count(tree); c++)
    TRY(grow(tree, vring_box_at(tree, index)->children + c, so_far));
  sum_children(tree, vring_box_at(tree, index));
  return VRING_OK;
}

/* `counts` has the merged sources of this rank's branches, and 0 for the others. */
static vring_status recount_top(const vring_tree *tree, int64_t *counts) {
  const int32_t branch_count = tree->first_branch[tree->team->size];
  TRY(vring_sum_array(tree->team, counts, branch_count, MPI_INT64_T));
  for (int32_t b = 0; b < branch_count; b++) vring_box_at(tree, tree->branches[b])->sources = counts[b];
  for (int32_t b = tree->top_count - 1; b >= 0; b--)
    if (vring_box_is_shared(vring_box_at(tree, b))) sum_children(tree, vring_box_at(tree, b));
  return VRING_OK;
}

vring_status vring_tree_grow_branches(vring_tree *tree, vring_arrangement *arrangement) {
  vring_team *team = tree->team;
  SCRATCH(scratch);
  int64_t *counts = NEW(&scratch, int64_t, tree->first_branch[team->size]);
  TRY(vring_scratch_status(&scratch));

  int32_t source = 0;
  int32_t target = 0;
  growth so_far = {.merges = !arrangement->is_known || arrangement->has_repeats};
  for (int32_t b = tree->first_branch[team->rank]; b < tree->first_branch[team->rank + 1]; b++) {
    vring_box *branch = vring_box_at(tree, tree->branches[b]);
    branch->first_source = source;
    branch->first_target = target;
    source += (int32_t)branch->sources;
    target += (int32_t)branch->targets;
    TRY(grow(tree, tree->branches[b], &so_far));
    counts[b] = vring_box_at(tree, tree->branches[b])->sources;
  }
  tree->own_end = (int32_t)tree->boxes.count;
  if (!so_far.merges) return VRING_OK;

  tree->sources.count = so_far.kept;
  enum { ACCOMPANIED, MERGED_AWAY, SUMS };
  double sums[SUMS] = {[ACCOMPANIED] = so_far.accompanied, [MERGED_AWAY] = source - so_far.kept};
  TRY(vring_sum(team, sums, SUMS));
  if (sums[MERGED_AWAY] > 0) TRY(recount_top(tree, counts));
  const vring_box *root = vring_box_at(tree, 0);
  *arrangement = (vring_arrangement){
      .is_known = true,
      .has_repeats = sums[MERGED_AWAY] > 0,
      .are_together = sums[ACCOMPANIED] >= 0.9 * (double)root->sources && root->targets <= 4 * root->sources};
  return VRING_OK;
}

void vring_tree_free(vring_tree *tree) {
  vring_table_free(&tree->boxes);
  vring_table_free(&tree->sources);
  vring_table_free(&tree->targets);
  vring_scratch_free(&tree->memory);
}
