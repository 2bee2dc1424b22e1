#include "velocity/multipole/near_field_gpu.h"

#include "velocity/sources/batches.h"

typedef struct {
  const vring_tree *tree;
  vring_gpu_lists *lists;
  int64_t *first_row; /* on the GPU, of each box's sources; negative until a list needs them */
} lister;

static void add_sources(const lister *to, int32_t index, const vring_source_range *image) {
  const vring_box *box = vring_box_at(to->tree, index);
  for (int c = 0; box->divides && box->sources > 0 && c < vring_child_count(to->tree); c++)
    add_sources(to, box->children + c, image);
  if (box->divides) return;
  if (to->first_row[index] < 0)
    to->first_row[index] = vring_gpu_lists_hold(to->lists, box->rows, box->source_count);
  vring_gpu_lists_add(to->lists, to->first_row[index], box->source_count, *image);
}

vring_status vring_near_field_start_on_gpu(const vring_near_field *near, vring_halo *halo) {
  const vring_tree *tree = near->tree;
  const vring_walk *walk = near->walk;
  TRY(vring_requests_wait(&halo->points.requests));
  TRY(vring_halo_unpack_points(tree, halo));

  SCRATCH(scratch);
  GPU_LISTS(lists);
  const lister to = {
      .tree = tree, .lists = &lists, .first_row = NEW_UNSET(&scratch, int64_t, tree->boxes.count)};
  TRY(vring_scratch_status(&scratch));
  for (int64_t b = 0; b < tree->boxes.count; b++) to.first_row[b] = -1;
  vring_source_range images[8];
  for (int axes = 0; axes < LENGTH(images); axes++)
    images[axes] = vring_mirror_image(tree->domain, axes & vring_domain_mirrored_axes(tree->domain));

  for (int32_t leaf = 0; leaf < walk->visits.count; leaf++) {
    const vring_visit *visit = vring_visit_at(walk, leaf);
    if (!visit->is_leaf || !visit->is_active) continue;
    for (int32_t v = leaf; v >= 0; v = vring_visit_at(walk, v)->parent)
      for (int32_t p = near->first_pair[v]; p < near->first_pair[v + 1]; p++)
        add_sources(&to, near->pairs[p].source, &images[near->pairs[p].image]);
    vring_gpu_lists_close(&lists, visit->first_target, visit->target_count);
  }
  return vring_gpu_start_listed(&near->sum, tree->targets.values, tree->targets.count, &lists,
                                tree->frame.size);
}
