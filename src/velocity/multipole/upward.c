/* Sources to moments in the leaves, and moments from children to parents. */
#include "velocity/multipole/passes.h"

static void list_rising(vring_passes *passes, int32_t index) {
  const vring_tree *tree = passes->tree;
  const vring_box *box = vring_box_at(tree, index);
  if (box->sources == 0 || !vring_box_spans(tree, box)) return;
  for (int c = 0; box->children && c < vring_child_count(tree); c++) list_rising(passes, box->children + c);
  if (box->level >= passes->walk->top_level) passes->rising[passes->rising_count++] = index;
}

vring_status vring_upward_prepare(vring_passes *passes) {
  const vring_tree *tree = passes->tree;
  passes->rising = NEW(&passes->memory, int32_t, tree->own_end);
  TRY(vring_scratch_status(&passes->memory));
  list_rising(passes, 0);

  const int64_t size = (int64_t)passes->algebra.length * passes->components;
  double *moments = NEW(&passes->memory, double, passes->rising_count *size + 1);
  TRY(vring_scratch_status(&passes->memory));
  for (int32_t i = 0; i < passes->rising_count; i++) {
    vring_box *box = vring_box_at(tree, passes->rising[i]);
    if (box->owner == tree->team->rank) box->moments = moments + i * size;
  }
  return VRING_OK;
}

static void take_moments(const vring_passes *passes, const vring_box *leaf) {
  const vring_table *sources = &passes->tree->sources;
  vring_series_task task = vring_series_task_for(passes, leaf->key, leaf->level);
  task.count = passes->components;
  task.points = vring_row(sources, leaf->first_source);
  task.point_count = leaf->sources;
  task.width = sources->width;
  passes->simd->add_moments(&task, leaf->moments);
}

static vring_status send_moments(vring_team *team, const double *moments, int size, int rank) {
  TIMED(team, VRING_PHASE_COMMUNICATION);
  TRY_MPI(MPI_Send(moments, size, MPI_DOUBLE, rank, VRING_TAG_UPWARD, team->comm));
  team->bytes_sent += (double)size * sizeof *moments;
  return VRING_OK;
}

static vring_status receive_moments(vring_team *team, double *moments, int size, int rank) {
  TIMED(team, VRING_PHASE_COMMUNICATION);
  TRY_MPI(MPI_Recv(moments, size, MPI_DOUBLE, rank, VRING_TAG_UPWARD, team->comm, MPI_STATUS_IGNORE));
  return VRING_OK;
}

/* All ranks take shared boxes and their children in one order, so none waits for a rank that waits for it. */
static vring_status gather_children(const vring_passes *passes, const vring_box *box) {
  const vring_tree *tree = passes->tree;
  vring_team *team = tree->team;
  const int size = passes->algebra.length * passes->components;
  double *arrived = passes->work + size;
  for (int c = 0; c < vring_child_count(tree); c++) {
    const vring_box *child = vring_box_at(tree, box->children + c);
    const bool child_is_here = child->owner == team->rank;
    if (child->sources == 0) continue;
    if (box->owner != team->rank) {
      if (child_is_here) TRY(send_moments(team, child->moments, size, box->owner));
      continue;
    }
    if (!child_is_here) TRY(receive_moments(team, arrived, size, child->owner));
    vring_add_moments_to_parent(&passes->algebra, c, passes->components,
                                child_is_here ? child->moments : arrived, passes->work, box->moments);
  }
  return VRING_OK;
}

vring_status vring_upward_pass(const vring_passes *passes) {
  const vring_tree *tree = passes->tree;
#pragma omp parallel for schedule(dynamic, 8) num_threads(tree->team->threads)
  for (int32_t i = 0; i < passes->rising_count; i++) {
    const vring_box *box = vring_box_at(tree, passes->rising[i]);
    if (!box->divides) take_moments(passes, box);
  }

  /* This rank's own branches first, since they wait for nobody. */
  for (int shared = 0; shared < 2; shared++) {
    for (int32_t i = 0; i < passes->rising_count; i++) {
      const vring_box *box = vring_box_at(tree, passes->rising[i]);
      if (box->divides && vring_box_is_shared(box) == shared) TRY(gather_children(passes, box));
    }
  }
  return VRING_OK;
}
