#include "mesh/solver/stencils.h"

#include "parallel/threads.h"

enum { REACH = VRING_STENCIL_REACH };

/* Returns NULL if there is nothing to add. */
static vring_stencil *add_stencil(vring_stencils *stencils, int axis, int component,
                                  vring_halo_source source) {
  if (stencils->grid->shape.domain.axis[axis].is_flat || !source.field->component[source.component])
    return NULL;
  vring_stencil *added = &stencils->items[axis][component][stencils->count[axis][component]++];
  added->source = source;
  return added;
}

static void add_derivative(vring_stencils *stencils, int axis, int component, double factor,
                           vring_halo_source source) {
  vring_stencil *added = add_stencil(stencils, axis, component, source);
  if (added)
    vring_difference_add(VRING_FIRST_DERIVATIVE, factor / stencils->grid->shape.spacing, &added->weights);
}

void vring_stencils_add_weights(vring_stencils *stencils, const vring_node_field *field, int axis,
                                const vring_central_stencil *weights) {
  for (int c = 0; c < 3; c++) {
    vring_stencil *added = add_stencil(stencils, axis, c, (vring_halo_source){field, c});
    if (added) added->weights = *weights;
  }
}

void vring_stencils_add_curl(vring_stencils *stencils, double factor, const vring_node_field *field) {
  for (int c = 0; c < 3; c++) {
    add_derivative(stencils, (c + 1) % 3, c, factor, (vring_halo_source){field, (c + 2) % 3});
    add_derivative(stencils, (c + 2) % 3, c, -factor, (vring_halo_source){field, (c + 1) % 3});
  }
}

void vring_stencils_add_divergence(vring_stencils *stencils, double factor, const vring_node_field *field) {
  for (int d = 0; d < 3; d++) add_derivative(stencils, d, 0, factor, (vring_halo_source){field, d});
}

void vring_stencils_add_gradient(vring_stencils *stencils, double factor, const vring_node_field *field) {
  for (int d = 0; d < 3; d++) add_derivative(stencils, d, d, factor, (vring_halo_source){field, 0});
}

typedef struct {
  const vring_stencils *stencils;
  const vring_node_loops *loops;
  vring_block_halo *halo[2]; /* of the fields in full precision, and of the narrow ones */
  const vring_node_field *result;
  int source[2][3][VRING_MOST_STENCILS]; /* in its halo, for each stencil along x and y */
  bool adds;
  double *lines; /* each thread's: extended ones, and one for results past the block */
} application;

enum { LINES_OF_THREAD = 3 * VRING_MOST_STENCILS + 1 };

static double *line_of_thread(const application *work, int thread, int line) {
  return work->lines +
         (int64_t)(thread * LINES_OF_THREAD + line) * vring_extended_pitch(work->stencils->grid);
}

/* All lines are extended first, since loading one straight after storing it would stall. */
static void apply_along_z(const application *work, int thread, int64_t x, int64_t y) {
  const vring_grid *grid = work->stencils->grid;
  const int pitch = vring_line_pitch(grid);
  vring_stencils_along tasks[3];
  for (int c = 0; c < 3; c++) {
    tasks[c] = (vring_stencils_along){.out = vring_node_line(work->result, c, x, y),
                                      .stencils = work->stencils->count[2][c],
                                      .count = pitch,
                                      .adds = work->adds};
    for (int s = 0; s < tasks[c].stencils; s++) {
      const vring_stencil *stencil = &work->stencils->items[2][c][s];
      tasks[c].stencil[s] = &stencil->weights;
      tasks[c].origin[s] = vring_node_line(stencil->source.field, stencil->source.component, x, y);
      tasks[c].in[s] = vring_halo_extend(work->halo[0], stencil->source, x, y,
                                         line_of_thread(work, thread, c * VRING_MOST_STENCILS + s));
    }
  }
  for (int c = 0; c < 3; c++) {
    if (!tasks[c].out) continue;
    work->loops->along(&tasks[c]);
    for (int z = grid->own[2].count; z < pitch; z++) tasks[c].out[z] = 0;
  }
}

/* From the last lines that a task reads to those that are read from memory next. The stencils along y find
 * their own plane in the cache, and so fetch the next one. */
static int64_t ahead_in(const vring_node_field *field, int axis) {
  return axis == 0 ? VRING_LINES_AT_ONCE * field->stride[0] : field->stride[0] - REACH * field->stride[1];
}

/* VRING_LINES_AT_ONCE lines, from `first` on along the axis. */
static void apply_across(const application *work, int thread, int axis, int64_t first, int64_t across) {
  const vring_grid *grid = work->stencils->grid;
  const int64_t count = grid->own[axis].count;
  vring_stencil_across task;
  task.count = vring_line_pitch(grid);
  task.out_ahead = (axis == 0 ? VRING_LINES_AT_ONCE : 1) * work->result->stride[0];
  for (int c = 0; c < 3; c++) {
    if (work->stencils->count[axis][c] == 0) continue;
    for (int64_t l = 0, at = first; l < VRING_LINES_AT_ONCE; l++, at++)
      task.out[l] = at < count
                        ? vring_node_line(work->result, c, axis == 0 ? at : across, axis == 0 ? across : at)
                        : line_of_thread(work, thread, LINES_OF_THREAD - 1);
    for (int s = 0; s < work->stencils->count[axis][c]; s++) {
      const vring_stencil *stencil = &work->stencils->items[axis][c][s];
      const vring_block_halo *halo = work->halo[stencil->source.field->is_narrow];
      task.stencil = &stencil->weights;
      task.in_ahead = ahead_in(stencil->source.field, axis);
      for (int l = 0; l < LENGTH(task.in); l++)
        task.in[l] = vring_halo_line(halo, axis, work->source[axis][c][s],
                                     min64(first + l - REACH, count + REACH - 1), across);
      work->loops->across(&task);
    }
  }
}

/* Along z and y together, while the lines are in the cache. */
static void apply_in_planes(const void *context, vring_chunk chunk) {
  const application *work = context;
  const vring_node_field *result = work->result;
  const int64_t lines = work->stencils->grid->own[1].count;
  for (int64_t x = chunk.begin; x < chunk.end; x++) {
    for (int64_t y = 0; y < lines; y++) apply_along_z(work, chunk.thread, x, y);
    for (int64_t first = 0; first < lines; first += VRING_LINES_AT_ONCE)
      apply_across(work, chunk.thread, 1, first, x);
    for (int64_t i = lines * result->stride[1]; i < result->stride[0]; i++)
      result->values[x * result->stride[0] + i] = 0;
  }
}

static int64_t groups_along_x(const vring_grid *grid) {
  return (grid->own[0].count + VRING_LINES_AT_ONCE - 1) / VRING_LINES_AT_ONCE;
}

static void apply_along_x(const void *context, vring_chunk chunk) {
  const application *work = context;
  const int64_t groups = groups_along_x(work->stencils->grid);
  for (int64_t n = chunk.begin; n < chunk.end; n++)
    apply_across(work, chunk.thread, 0, n % groups * VRING_LINES_AT_ONCE, n / groups);
}

static void list_sources(application *work) {
  for (int axis = 0; axis < 2; axis++) {
    for (int c = 0; c < 3; c++) {
      for (int s = 0; s < work->stencils->count[axis][c]; s++) {
        const vring_halo_source source = work->stencils->items[axis][c][s].source;
        work->source[axis][c][s] = vring_halo_add(work->halo[source.field->is_narrow], axis, source);
      }
    }
  }
}

vring_status vring_stencils_apply(const vring_stencils *stencils, const vring_node_loops *loops, bool adds,
                                  const vring_node_field *result) {
  enum { GROUPS_AT_ONCE = 16 };
  const vring_grid *grid = stencils->grid;
  const int threads = grid->comm->threads;
  HALO(halo, grid, REACH);
  HALO(narrow_halo, grid, REACH);
  narrow_halo.is_narrow = true;
  application work = {
      .stencils = stencils, .loops = loops, .halo = {&halo, &narrow_halo}, .result = result, .adds = adds};
  work.lines = NEW(&halo.memory, double, (int64_t)threads *LINES_OF_THREAD *vring_extended_pitch(grid));
  TRY(vring_scratch_status(&halo.memory));
  list_sources(&work);
  for (int h = 0; h < LENGTH(work.halo); h++) TRY(vring_halo_fill(work.halo[h]));
  vring_for_chunks(threads, 0, grid->own[0].count,
                   vring_shape_is_flat(&grid->shape) ? VRING_LINES_AT_ONCE : 1, apply_in_planes, &work);
  vring_for_chunks(threads, 0, groups_along_x(grid) * grid->own[1].count, GROUPS_AT_ONCE, apply_along_x,
                   &work);
  return VRING_OK;
}
