/* The buffers hold rows. For each component, a row has the real parts of a rank's modes in z, and then their
 * imaginary parts.
 *
 *   before the row's transposition      [receiver][x][own y][the receiver's row]
 *   after it                            [sender][x][the sender's y][row]
 *   before the column's transposition   [mode in y][own x][row]
 *   after it                            [sender][own mode in y][the sender's x][row]
 *
 * With blocks that are whole planes, a plane goes through z and y at once, and stays in the cache.
 *
 * A flat grid has nothing to do along y. Its one transposition is the column's, which shares out the modes in
 * z:
 *
 *   before it                           [receiver][own x][the receiver's row]
 *   after it                            [x][row] */
#include "mesh/poisson/transform.h"

#include "base/maths.h"
#include "base/narrow.h"

typedef struct vring_fft_work {
  void *lines[3]; /* of complex vectors */
  void *plane;
  void **from, **to; /* rows */
  vring_fft_segment *segments;
} fft_work;

/* Long rows are padded to whole cache lines. Short ones would waste too much of each message. */
static int64_t pitch_of(const vring_transform *transform, int modes) {
  const int64_t in_line = 64 / transform->loops->value_size;
  return modes >= 3 * in_line ? (modes + in_line - 1) / in_line * in_line : modes;
}

/* In doubles, as all sizes of buffers are. */
static int64_t size_of_row(const vring_transform *transform, int modes) {
  return 3 * pitch_of(transform, modes) * 2 * transform->loops->value_size / (int64_t)sizeof(double);
}

static int64_t row_size(const vring_transform *transform) {
  return size_of_row(transform, transform->modes[2].count);
}

static bool is_flat(const vring_transform *transform) { return vring_shape_is_flat(&transform->grid->shape); }
static bool has_whole_planes(const vring_transform *transform) {
  return transform->grid->parts[1] == 1 && !is_flat(transform);
}

/* The axis along which the ranks share out the modes in z. */
static int mode_axis(const vring_transform *transform) { return is_flat(transform) ? 0 : 1; }

static void *lines_along_x(const vring_transform *transform) {
  return transform->grid->parts[0] > 1 ? transform->after : transform->before;
}

/* Shorter messages would cost more in latency than they hide. A flat grid has a single sheet. */
static int count_batches(const vring_transform *transform, int axis) {
  const double shortest_bytes = 8e3;
  const int most = 4;
  const vring_grid *grid = transform->grid;
  const double bytes =
      vring_shape_size(&grid->shape) * 3 * (double)(grid->is_narrow ? sizeof(float) : sizeof(double));
  const double messages = (double)grid->parts[0] * grid->parts[1] * grid->parts[axis];
  return is_flat(transform) ? 1 : (int)fmin(fmax(bytes / messages / shortest_bytes, 1), most);
}

static void add_message(vring_pencils *pencils, int rank, int64_t rows, int sheets) {
  if (rows > 0) pencils->sheets[pencils->messages.count] = sheets;
  vring_messages_add(&pencils->messages, rank, rows);
}

/* The ranks along `axis` give up whole lines along the next axis for whole lines along it. The sheets of a
 * row are its planes, and those of a column its modes in y. */
static vring_status plan_transposition(vring_transform *transform, int axis, vring_transposition *plan) {
  const vring_grid *grid = transform->grid;
  const int parts = grid->parts[axis];
  const int next = axis == mode_axis(transform) ? 2 : 1;
  *plan = (vring_transposition){.comm = grid->comm, .batches = count_batches(transform, axis)};
  for (int side = 0; side < 2; side++) {
    vring_pencils *pencils = side == 0 ? &plan->before : &plan->after;
    pencils->messages.items = NEW(&transform->memory, vring_message, parts);
    pencils->sheets = NEW(&transform->memory, int, parts);
  }
  TRY(vring_scratch_status(&transform->memory));

  for (int part = 0; part < parts; part++) {
    const int rank = vring_grid_partner(grid, axis, part);
    const int modes = vring_part_of(transform->fft_axis[next].modes, parts, part).count;
    const int own_modes = transform->modes[next].count;
    const int64_t lines = axis == 1 ? grid->own[0].count : 1;
    const int64_t theirs = next == 2 ? lines * size_of_row(transform, modes) : modes * row_size(transform);
    const int64_t own = next == 2 ? lines * row_size(transform) : own_modes * row_size(transform);
    add_message(&plan->before, rank, grid->own[axis].count * theirs, next == 2 ? (int)lines : modes);
    add_message(&plan->after, rank, vring_grid_block(grid, axis, part).count * own,
                next == 2 ? (int)lines : own_modes);
  }
  transform->buffer_size =
      max64(transform->buffer_size, max64(plan->before.messages.rows, plan->after.messages.rows));
  return VRING_OK;
}

static void *new_buffer(vring_transform *transform, int64_t size) {
  return NEW(&transform->memory, double, size);
}

static vring_status make_work_spaces(vring_transform *transform) {
  vring_scratch *memory = &transform->memory;
  const vring_fft_axis *fft_axis = transform->fft_axis;
  const vring_fft_plan *plans = transform->plans;
  const int threads = transform->grid->comm->threads;
  const int64_t longest = max64(max64(plans[0].size, plans[1].size), plans[2].size) + VRING_MOST_LANES;
  transform->work_spaces = NEW(memory, fft_work, threads);
  TRY(vring_scratch_status(memory));
  for (fft_work *space = transform->work_spaces; space < transform->work_spaces + threads; space++) {
    for (int c = 0; c < 3; c++) space->lines[c] = vring_fft_new_work(transform->loops, memory, longest);
    if (has_whole_planes(transform))
      space->plane = new_buffer(transform, fft_axis[1].nodes * row_size(transform));
    space->from = NEW(memory, void *, max64(fft_axis[0].nodes, fft_axis[1].length));
    space->to = NEW(memory, void *, max64(fft_axis[0].nodes, fft_axis[1].length));
    space->segments = NEW(memory, vring_fft_segment, transform->grid->parts[mode_axis(transform)]);
  }
  return vring_scratch_status(memory);
}

vring_status vring_transform_create(const vring_grid *grid, const vring_simd *simd,
                                    vring_transform *transform) {
  *transform =
      (vring_transform){.grid = grid, .loops = grid->is_narrow ? simd->single_fft : simd->fft, .unit = 1};
  for (int d = 0; d < 3; d++) transform->fft_axis[d] = vring_fft_axis_of(&grid->shape, d);
  if (grid->is_idle) return VRING_OK;

  transform->modes[0].count = transform->fft_axis[0].modes;
  for (int d = 1; d < 3; d++) {
    const int along = d == 2 ? mode_axis(transform) : 1 - mode_axis(transform);
    transform->modes[d] = vring_part_of(transform->fft_axis[d].modes, grid->parts[along], grid->part[along]);
  }
  if (!is_flat(transform)) TRY(plan_transposition(transform, 1, &transform->row));
  TRY(plan_transposition(transform, 0, &transform->column));
  transform->before = new_buffer(transform, transform->buffer_size);
  if (grid->parts[0] * grid->parts[1] > 1) transform->after = new_buffer(transform, transform->buffer_size);
  transform->row.before.values = transform->column.before.values = transform->before;
  transform->row.after.values = transform->column.after.values = transform->after;

  for (int d = 0; d < 3; d++) {
    const int length = transform->fft_axis[d].length;
    TRY(vring_fft_plan_create(transform->loops, d == 2 && length % 2 == 0 ? length / 2 : length,
                              &transform->memory, &transform->plans[d]));
  }
  return make_work_spaces(transform);
}

void vring_transform_free(vring_transform *transform) {
  vring_scratch_free(&transform->memory);
  *transform = (vring_transform){0};
}

static int64_t place_of_mode(const vring_transform *transform, int x, int lane) {
  return (int64_t)2 * transform->loops->lanes * transform->plans[0].slot[x] + lane;
}

double complex vring_mode_get(const vring_transform *transform, const void *component, int x, int lane) {
  const int64_t at = place_of_mode(transform, x, lane);
  return COMPLEX(vring_fft_get(transform->loops, component, at),
                 vring_fft_get(transform->loops, component, at + transform->loops->lanes));
}

void vring_mode_set(const vring_transform *transform, void *component, int x, int lane,
                    double complex value) {
  const int64_t at = place_of_mode(transform, x, lane);
  vring_fft_set(transform->loops, component, at, creal(value));
  vring_fft_set(transform->loops, component, at + transform->loops->lanes, cimag(value));
}

/* One pass over all of a rank's planes or modes in y. */
typedef struct {
  const vring_transform *transform;
  const vring_node_field *field;
  bool is_backward;
  double scale;
  vring_mode_function *change;
  const void *context;
} pass;

/* Which of how many planes, or modes in y, in a buffer. */
typedef struct {
  double *buffer;
  int64_t index, count;
} sheet;

/* The rows of a sheet that has been transposed along `axis`. */
static void list_arrived_rows(const vring_transform *transform, int axis, sheet in, void **rows) {
  const vring_grid *grid = transform->grid;
  const int64_t size = row_size(transform);
  for (int part = 0; part < grid->parts[axis]; part++) {
    const vring_index_range nodes = vring_grid_block(grid, axis, part);
    const int64_t first = in.count * nodes.begin + in.index * nodes.count;
    for (int i = 0; i < nodes.count; i++) rows[nodes.begin + i] = in.buffer + (first + i) * size;
  }
}

static sheet plane_in(const vring_transform *transform, const fft_work *space, void *buffer, int64_t x) {
  if (has_whole_planes(transform)) return (sheet){.buffer = space->plane, .count = 1};
  return (sheet){
      .buffer = buffer, .index = x, .count = is_flat(transform) ? 1 : transform->grid->own[0].count};
}

/* Where each rank's modes of a component lie, from the line `first` of a plane on. */
static void list_segments(const vring_transform *transform, sheet plane, int64_t first, int c,
                          vring_fft_segment *segments) {
  const vring_grid *grid = transform->grid;
  const int axis = mode_axis(transform);
  const int64_t lines = grid->own[axis].count;
  for (int part = 0; part < grid->parts[axis]; part++) {
    const vring_index_range modes = vring_part_of(transform->fft_axis[2].modes, grid->parts[axis], part);
    const int64_t size = size_of_row(transform, modes.count);
    const int64_t pitch = pitch_of(transform, modes.count);
    segments[part] = (vring_fft_segment){modes.begin, modes.count,
                                         plane.buffer + (plane.index * lines + first) * size + c * size / 3,
                                         6 * pitch, pitch};
    plane.buffer += plane.count * lines * size;
  }
}

/* Up to a vector of lines along z, from the line `first` of a plane on. A flat grid counts as one plane. */
static void pass_along_lines(const pass *work, const fft_work *space, int64_t x, int64_t first) {
  const vring_transform *transform = work->transform;
  const vring_node_field *field = work->field;
  const int axis = mode_axis(transform);
  vring_fft_lines lines = {
      .axis = &transform->fft_axis[2],
      .plan = &transform->plans[2],
      .line_stride = field->stride[axis],
      .node_stride = field->stride[2],
      .lanes = (int)min64(transform->loops->lanes, transform->grid->own[axis].count - first),
      .scale = work->scale,
      .segments = space->segments,
      .segment_count = transform->grid->parts[axis],
      .work = space->lines[0],
      .more_work = space->lines[1]};
  for (int c = 0; c < 3; c++) {
    if (!field->component[c]) continue;
    lines.nodes = field->component[c] + x * field->stride[0] + first * lines.line_stride;
    lines.sign = vring_mirror_sign(field->symmetry, 2, c);
    if (vring_grid_has_component(transform->grid, field->symmetry, c)) {
      list_segments(transform, plane_in(transform, space, transform->before, x), first, c, space->segments);
      (work->is_backward ? transform->loops->restore_lines : transform->loops->transform_lines)(&lines);
    } else if (work->is_backward) {
      for (int l = 0; l < lines.lanes; l++)
        for (int z = 0; z < lines.axis->nodes; z++)
          lines.nodes[l * lines.line_stride + z * lines.node_stride] = 0;
    }
  }
}

/* A task is a plane, or on a flat grid a vector of lines. */
static int tasks_along_z(const vring_transform *transform) {
  const int planes = transform->grid->own[0].count;
  return is_flat(transform) ? (planes + transform->loops->lanes - 1) / transform->loops->lanes : planes;
}

static void pass_along_z(const void *context, vring_chunk chunk) {
  const pass *work = context;
  const vring_transform *transform = work->transform;
  const fft_work *space = &transform->work_spaces[chunk.thread];
  const int lanes = transform->loops->lanes;
  for (int64_t task = chunk.begin; task < chunk.end; task++) {
    if (is_flat(transform)) {
      pass_along_lines(work, space, 0, task * lanes);
    } else {
      for (int y = 0; y < transform->grid->own[1].count; y += lanes) pass_along_lines(work, space, task, y);
    }
  }
}

/* The lines along x or y of a component, for a vector of modes in z. */
static vring_fft_columns columns_at(const vring_transform *transform, int axis, vring_symmetry symmetry,
                                    int c, int z) {
  const int64_t pitch = pitch_of(transform, transform->modes[2].count);
  return (vring_fft_columns){.axis = &transform->fft_axis[axis],
                             .plan = &transform->plans[axis],
                             .first = 2 * pitch * c + z,
                             .pitch = pitch,
                             .ahead = 64 / transform->loops->value_size,
                             .lanes = (int)min64(transform->loops->lanes, pitch - z),
                             .sign = vring_mirror_sign(symmetry, axis, c)};
}

static void pass_along_y(const void *context, vring_chunk chunk) {
  const pass *work = context;
  const vring_transform *transform = work->transform;
  const vring_fft_loops *loops = transform->loops;
  const fft_work *space = &transform->work_spaces[chunk.thread];
  const int64_t size = row_size(transform);
  for (int64_t x = chunk.begin; x < chunk.end; x++) {
    const vring_chunk plane = {.begin = x, .end = x + 1, .thread = chunk.thread};
    if (has_whole_planes(transform) && !work->is_backward) pass_along_z(context, plane);
    list_arrived_rows(transform, 1, plane_in(transform, space, transform->after, x), space->from);
    for (int64_t y = 0; y < transform->fft_axis[1].modes; y++)
      space->to[y] = (double *)transform->before + (y * transform->grid->own[0].count + x) * size;

    for (int c = 0; c < 3; c++) {
      for (int z = 0; z < transform->modes[2].count; z += loops->lanes) {
        vring_fft_columns nodes = columns_at(transform, 1, work->field->symmetry, c, z);
        nodes.work = space->lines[0];
        vring_fft_columns modes = nodes;
        nodes.rows = space->from;
        modes.rows = space->to;
        modes.ahead = 6 * modes.pitch; /* the next plane's row */
        if (work->is_backward) {
          loops->load_modes(&modes);
          loops->restore_columns(&nodes);
        } else {
          loops->transform_columns(&nodes);
          loops->store_modes(&modes);
        }
      }
    }
    if (has_whole_planes(transform) && work->is_backward) pass_along_z(context, plane);
  }
}

/* Forward along x, the change, and back, while the bundle is in the cache. */
static void filter_bundle(const pass *work, const fft_work *space, const vring_mode_bundle *bundle) {
  const vring_transform *transform = work->transform;
  const vring_fft_loops *loops = transform->loops;
  for (int c = 0; c < 3; c++) {
    vring_fft_columns columns = columns_at(transform, 0, transform->symmetry, c, bundle->z);
    columns.rows = space->from;
    columns.ahead = 6 * columns.pitch * transform->grid->own[0].count; /* the next mode in y */
    columns.work = bundle->component[c];
    if (vring_grid_has_component(transform->grid, transform->symmetry, c)) {
      loops->transform_columns(&columns);
    } else {
      memset(columns.work, 0, (size_t)2 * columns.plan->length * loops->lanes * loops->value_size);
    }
  }
  work->change(work->context, bundle);
  for (int c = 0; c < 3 && work->field; c++) {
    vring_fft_columns columns = columns_at(transform, 0, work->field->symmetry, c, bundle->z);
    columns.rows = space->to;
    columns.work = bundle->component[c];
    if (vring_grid_has_component(transform->grid, work->field->symmetry, c)) loops->restore_columns(&columns);
  }
}

/* A thread takes a mode in y at a time. A flat grid has only one, which is cut in pieces. */
static int pieces_of_sheet(const vring_transform *transform) {
  return is_flat(transform) ? transform->grid->comm->threads : 1;
}

static void filter_along_x(const void *context, vring_chunk chunk) {
  const pass *work = context;
  const vring_transform *transform = work->transform;
  const fft_work *space = &transform->work_spaces[chunk.thread];
  const int pieces = pieces_of_sheet(transform);
  const int lanes = transform->loops->lanes;
  for (int64_t n = chunk.begin; n < chunk.end; n++) {
    const int y = (int)(n / pieces);
    sheet rows = {.buffer = lines_along_x(transform), .index = y, .count = transform->modes[1].count};
    list_arrived_rows(transform, 0, rows, space->to);
    if (transform->is_kept) rows.buffer = transform->kept;
    list_arrived_rows(transform, 0, rows, space->from);

    const vring_index_range bundles =
        vring_part_of(vring_bundles_along_z(transform), pieces, (int)(n % pieces));
    for (int b = bundles.begin; b < bundles.begin + bundles.count; b++)
      filter_bundle(work, space,
                    &(vring_mode_bundle){.y = y,
                                         .z = b * lanes,
                                         .lanes = (int)min64(lanes, transform->modes[2].count - b * lanes),
                                         .index = (int64_t)y * vring_bundles_along_z(transform) + b,
                                         .component = {space->lines[0], space->lines[1], space->lines[2]}});
  }
}

static vring_tasks tasks_of(const pass *work, vring_loop_body *body, int count) {
  return (vring_tasks){.body = body, .context = work, .end = count};
}

/* With one block along the axis there are no messages.  */
static vring_status transpose(vring_transform *transform, int axis, bool back, vring_tasks make,
                              vring_tasks use) {
  const vring_grid *grid = transform->grid;
  vring_tasks *other = transform->other_work;
  const int transpositions = 2 * ((grid->parts[0] > 1) + (grid->parts[1] > 1));
  if (grid->parts[axis] > 1)
    return vring_transpose(
        axis == 0 ? &transform->column : &transform->row, back,
        (vring_transposition_work){make, use, other, other ? other->end / transpositions : 0});

  vring_tasks_run(grid->comm, &make, make.end);
  vring_tasks_run(grid->comm, &use, use.end);
  return VRING_OK;
}

static const vring_tasks no_tasks;

vring_status vring_transform_forward(vring_transform *transform, const vring_node_field *field, bool keeps) {
  const vring_grid *grid = transform->grid;
  const int64_t size = transform->column.after.messages.rows;
  if (keeps && !transform->kept) transform->kept = new_buffer(transform, size);
  TRY(vring_scratch_status(&transform->memory));
  TRY(vring_agree_outside_step(grid->comm));
  if (grid->is_idle) return VRING_OK;
  transform->symmetry = field->symmetry;
  transform->is_kept = keeps;

  const pass work = {.transform = transform, .field = field, .scale = 1 / transform->unit};
  const int planes = grid->own[0].count;
  vring_tasks along_y = tasks_of(&work, pass_along_y, is_flat(transform) ? 0 : planes);
  if (!has_whole_planes(transform))
    TRY(transpose(transform, 1, false, tasks_of(&work, pass_along_z, tasks_along_z(transform)), no_tasks));
  vring_tasks_run(grid->comm, &along_y, planes);
  TRY(transpose(transform, 0, false, no_tasks, no_tasks));
  if (keeps) memcpy(transform->kept, lines_along_x(transform), (size_t)size * sizeof(double));
  return VRING_OK;
}

vring_status vring_transform_filter(vring_transform *transform, vring_mode_function *change,
                                    const void *context, double scale, const vring_node_field *out) {
  const vring_grid *grid = transform->grid;
  TRY(vring_agree_outside_step(grid->comm));
  if (grid->is_idle) return VRING_OK;
  const pass work = {.transform = transform,
                     .field = out,
                     .is_backward = true,
                     .scale = scale,
                     .change = change,
                     .context = context};
  vring_tasks along_x =
      tasks_of(&work, filter_along_x, transform->modes[1].count * pieces_of_sheet(transform));
  if (!out) {
    vring_tasks_run(grid->comm, &along_x, along_x.end);
    return VRING_OK;
  }

  const int planes = grid->own[0].count;
  vring_tasks along_y = tasks_of(&work, pass_along_y, is_flat(transform) ? 0 : planes);
  TRY(transpose(transform, 0, true, along_x, no_tasks));
  vring_tasks_run(grid->comm, &along_y, planes);
  if (has_whole_planes(transform)) return VRING_OK;
  return transpose(transform, 1, true, no_tasks, tasks_of(&work, pass_along_z, tasks_along_z(transform)));
}
