#include "mesh/grid/node_field.h"

#include "kernels/node_loops.h"
#include "parallel/threads.h"

int vring_line_pitch(const vring_grid *grid) {
  return (grid->shape.nodes[2] + VRING_LINE_PADDING - 1) / VRING_LINE_PADDING * VRING_LINE_PADDING;
}

/* Planes that were a large power of 2 apart would share their place in the cache. */
vring_node_field vring_node_field_at(const vring_grid *grid, vring_symmetry symmetry, double *values) {
  enum { CROWDED = 256, PLANE_PADDING = 9 * VRING_LINE_PADDING };
  vring_node_field field = {.values = values, .symmetry = symmetry, .stride[2] = 1};
  for (int c = 0; c < (symmetry == VRING_SCALARS ? 1 : 3); c++) {
    if (!vring_grid_has_component(grid, symmetry, c)) continue;
    if (values) field.component[c] = values + field.stride[1];
    field.stride[1] += vring_line_pitch(grid);
  }
  field.stride[0] = field.stride[1] * grid->own[1].count;
  if (field.stride[0] % CROWDED == 0) field.stride[0] += PLANE_PADDING;
  field.size = field.stride[0] * grid->own[0].count;
  return field;
}

vring_node_field vring_node_field_over(const vring_grid *grid, const vring_grid_field *field) {
  vring_node_field view = {.values = field->values, .symmetry = field->symmetry[0]};
  for (int d = 0; d < 3; d++) {
    view.component[d] = field->values + d;
    view.stride[d] = grid->stride[d] * field->vectors;
  }
  return view;
}

typedef struct {
  const vring_grid *grid;
  const vring_node_field *from, *to;
  double factor;
  bool adds;
} copying;

static void copy_line(const copying *task, const double *from, double *to) {
  const int count = task->grid->own[2].count;
  const int64_t from_stride = task->from->stride[2];
  const int64_t to_stride = task->to->stride[2];
  const double factor = task->factor;
  if (!from) {
    for (int z = 0; z < count && !task->adds; z++) to[z * to_stride] = 0;
  } else if (task->adds) {
    for (int z = 0; z < count; z++) to[z * to_stride] += factor * from[z * from_stride];
  } else {
    for (int z = 0; z < count; z++) to[z * to_stride] = factor * from[z * from_stride];
  }
}

static void copy_planes(const void *context, vring_chunk chunk) {
  const copying *task = context;
  for (int64_t x = chunk.begin; x < chunk.end; x++)
    for (int y = 0; y < task->grid->own[1].count; y++)
      for (int c = 0; c < 3; c++)
        if (task->to->component[c])
          copy_line(task, vring_node_line(task->from, c, x, y), vring_node_line(task->to, c, x, y));
}

enum { PLANES_AT_ONCE = 4 };

void vring_node_field_copy(const vring_grid *grid, const vring_node_field *from, double factor, bool adds,
                           const vring_node_field *to) {
  vring_for_chunks(grid->comm->threads, 0, grid->own[0].count, PLANES_AT_ONCE, copy_planes,
                   &(copying){grid, from, to, factor, adds});
}

static void clear_planes(const void *context, vring_chunk chunk) {
  const vring_node_field *field = context;
  memset(field->values + chunk.begin * field->stride[0], 0,
         (size_t)((chunk.end - chunk.begin) * field->stride[0]) * sizeof(double));
}

void vring_node_field_clear(const vring_grid *grid, const vring_node_field *field) {
  vring_for_chunks(grid->comm->threads, 0, grid->own[0].count, PLANES_AT_ONCE, clear_planes, field);
}
