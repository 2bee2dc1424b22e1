#include "velocity/multipole/near_field.h"

#include "base/maths.h"
#include "parallel/overlap.h"
#include "velocity/sources/batches.h"

enum { PARTS = 3 };

/* The parts of one leaf from `first_part` up to `end_part`. */
typedef struct vring_near_task {
  int32_t visit;
  int16_t first_part, end_part;
} near_task;

/* `visit` is the leaf or an ancestor, whose neighbours are large and seldom on one rank. */
static int part_of(const vring_pair *pair, int32_t visit, int32_t leaf) {
  return visit == leaf ? (int)min64(pair->remoteness, PARTS - 1) : PARTS - 1;
}

/* How many of a leaf's parts, in their order, have all their sources on this rank. */
static int count_local_parts(const vring_near_field *near, int32_t leaf) {
  int count = PARTS;
  for (int32_t v = leaf; v >= 0; v = vring_visit_at(near->walk, v)->parent) {
    for (int32_t p = near->first_pair[v]; p < near->first_pair[v + 1]; p++) {
      const vring_pair *pair = &near->pairs[p];
      if (vring_box_at(near->tree, pair->source)->needed.points)
        count = (int)min64(count, part_of(pair, v, leaf));
    }
  }
  return count;
}

static void point_at_sources(const vring_tree *tree, vring_box *box, const vring_table *sources) {
  if (!box->divides) box->rows = vring_row(sources, box->first_source);
  for (int c = 0; box->divides && c < vring_child_count(tree); c++)
    point_at_sources(tree, vring_box_at(tree, box->children + c), sources);
}

static vring_status pick_pairs(vring_near_field *near) {
  const vring_walk *walk = near->walk;
  near->pairs = NEW_UNSET(&near->memory, vring_pair, walk->near.count);
  near->first_pair = NEW(&near->memory, int32_t, walk->visits.count + 1);
  TRY(vring_scratch_status(&near->memory));
  for (int32_t v = 0, count = 0; v < walk->visits.count; near->first_pair[++v] = count) {
    const vring_visit *visit = vring_visit_at(walk, v);
    if (!visit->is_active || !visit->has_noted_points) continue;
    for (int32_t p = visit->first_near; p < visit->first_near + visit->near_count; p++) {
      const vring_box *source = vring_box_at(near->tree, vring_pair_at(&walk->near, p)->source);
      if (source->divides || source->source_count > 0) near->pairs[count++] = *vring_pair_at(&walk->near, p);
    }
  }
  return VRING_OK;
}

vring_status vring_near_field_prepare(const vring_tree *tree, const vring_walk *walk,
                                      const vring_pair_sum *sum, vring_near_field *near) {
  *near = (vring_near_field){.tree = tree, .walk = walk, .sum = *sum};
  const vring_table *sources = NULL;
  TRY(vring_rows_for_loop(tree->comm, sum, &tree->sources, &near->wide_sources, &sources));
  TRY(vring_rows_for_loop(tree->comm, sum, &tree->targets, &near->wide_targets, &near->targets));
  const int rank = tree->comm->rank;
  for (int32_t b = tree->first_branch[rank]; b < tree->first_branch[rank + 1]; b++)
    point_at_sources(tree, vring_box_at(tree, tree->branches[b]), sources);

  TRY(pick_pairs(near));
  if (sum->gpu) return VRING_OK;
  near->early = NEW(&near->memory, near_task, walk->visits.count);
  near->late = NEW(&near->memory, near_task, walk->visits.count);
  TRY(vring_scratch_status(&near->memory));
  for (int32_t v = 0; v < walk->visits.count; v++) {
    if (!vring_visit_at(walk, v)->is_leaf || !vring_visit_at(walk, v)->is_active) continue;
    const int16_t local = (int16_t)count_local_parts(near, v);
    if (local > 0)
      near->early[near->early_count++] = (near_task){.visit = v, .first_part = 0, .end_part = local};
    if (local < PARTS)
      near->late[near->late_count++] = (near_task){.visit = v, .first_part = local, .end_part = PARTS};
  }
  return VRING_OK;
}

static void add_sources(const vring_tree *tree, const vring_box *box, unsigned image, vring_batch *batch) {
  if (!box->divides && image == 0) vring_batch_add(batch, box->rows, box->source_count, NULL);
  if (!box->divides && image != 0)
    vring_batch_add_image(batch, box->rows, box->source_count, tree->domain, image);
  for (int c = 0; box->divides && box->sources > 0 && c < vring_child_count(tree); c++)
    add_sources(tree, vring_box_at(tree, box->children + c), image, batch);
}

static void run_task(const vring_near_field *near, near_task task, vring_table *results) {
  const vring_walk *walk = near->walk;
  const vring_visit *leaf = vring_visit_at(walk, task.visit);
  vring_batch batch;
  vring_batch_start(&batch, &near->sum, vring_row(near->targets, leaf->first_target), leaf->target_count,
                    vring_row(results, leaf->first_target));

  for (int part = task.first_part; part < task.end_part; part++) {
    for (int32_t v = task.visit; v >= 0; v = vring_visit_at(walk, v)->parent) {
      for (int32_t p = near->first_pair[v]; p < near->first_pair[v + 1]; p++) {
        const vring_pair *pair = &near->pairs[p];
        if (part_of(pair, v, task.visit) == part)
          add_sources(near->tree, vring_box_at(near->tree, pair->source), pair->image, &batch);
      }
    }
    vring_batch_flush(&batch);
  }
}

typedef struct {
  const vring_near_field *near;
  const near_task *tasks;
  vring_table *results;
} task_list;

static void run_chunk(const void *context, vring_chunk chunk) {
  const task_list *list = context;
  for (int64_t t = chunk.begin; t < chunk.end; t++) run_task(list->near, list->tasks[t], list->results);
}

/* Sums the tasks, and waits for what the requests receive. */
static vring_status run_tasks(const vring_near_field *near, const near_task *tasks, int32_t count,
                              vring_requests *requests, vring_table *results) {
  const task_list list = {.near = near, .tasks = tasks, .results = results};
  TRY(vring_tasks_overlap(
      requests, &(vring_tasks){.body = run_chunk, .context = &list, .end = count, .sums_pairs = true},
      count));
  return vring_requests_wait_for_receives(requests);
}

vring_status vring_near_field_sum(const vring_near_field *near, vring_halo *halo, vring_table *results) {
  TRY(run_tasks(near, near->early, near->early_count, &halo->points.requests, results));
  TRY(vring_halo_unpack_points(near->tree, halo));
  return run_tasks(near, near->late, near->late_count, &halo->moments.requests, results);
}

void vring_near_field_free(vring_near_field *near) {
  vring_table_free(&near->wide_sources);
  vring_table_free(&near->wide_targets);
  vring_scratch_free(&near->memory);
}
