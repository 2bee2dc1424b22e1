#include "mesh/grid/ghosts.h"

#include "base/maths.h"
#include "base/narrow.h"
#include "parallel/buffers.h"

/* Filling goes along x, y and then z, and each axis passes on the ghosts of those before it, which brings the
 * corners. Folding goes backward. */
typedef struct {
  const vring_grid *grid;
  const vring_grid_field *field;
  vring_ghost_depth depth;
  int axis;
  bool folds;
  int count[2]; /* of a layer's nodes along the other two axes */
  vring_buffers buffers;
} sweep;

typedef struct {
  sweep along[3];
} sweeps;

static void free_sweeps(sweeps *all) {
  for (int d = 0; d < 3; d++) vring_buffers_free(&all->along[d].buffers);
}

/* A plane of nodes across the sweep's axis, in the field or in a message. */
typedef struct {
  double *values;
  int64_t step[2], vector_step;
} layer;

static int other_axis(const sweep *pass, int which) { return which + (which >= pass->axis); }

static layer layer_in_field(const sweep *pass, int node) {
  const vring_grid *grid = pass->grid;
  const int vectors = pass->field->vectors;
  layer found = {.values = pass->field->values, .vector_step = VRING_NODE_WIDTH};
  found.values += (node - grid->own[pass->axis].begin) * grid->stride[pass->axis] * vectors;
  for (int which = 0; which < 2; which++) {
    const int d = other_axis(pass, which);
    found.step[which] = grid->stride[d] * vectors;
    if (d < pass->axis) found.values -= pass->depth.below * found.step[which];
  }
  return found;
}

static layer layer_in_message(sweep *pass, vring_message_buffer *buffer, int part) {
  const int64_t node = (int64_t)3 * pass->field->vectors;
  return (layer){.values = vring_buffers_next(&pass->buffers, buffer,
                                              vring_grid_partner(pass->grid, pass->axis, part), 1),
                 .step = {node * pass->count[1], node},
                 .vector_step = 3};
}

/* to = from, or to += from; as its mirror image if `reflects`; times `scale`. */
static void copy_layer(const sweep *pass, layer to, layer from, bool adds, bool reflects, double scale) {
  for (int v = 0; v < pass->field->vectors; v++) {
    double factor[3] = {scale, scale, scale};
    vring_reflect_vector(pass->field->symmetry[v], (unsigned)reflects << pass->axis, factor);
    for (int64_t i = 0; i < pass->count[0]; i++) {
      double *target = to.values + v * to.vector_step + i * to.step[0];
      const double *source = from.values + v * from.vector_step + i * from.step[0];
      for (int j = 0; j < pass->count[1]; j++, target += to.step[1], source += from.step[1])
        for (int c = 0; c < 3; c++)
          target[c] = adds ? target[c] + factor[c] * source[c] : factor[c] * source[c];
    }
  }
}

/* A layer of ghosts, and the layer of nodes that it stands for. */
typedef struct {
  int ghost, node;
  int ghost_part, node_part;
  bool reflects;
} ghost_link;

/* False past an open end. */
static bool find_node(const sweep *pass, ghost_link *found) {
  if (!vring_shape_node_behind(&pass->grid->shape, pass->axis, found->ghost, &found->node, &found->reflects))
    return false;
  found->node_part = vring_grid_part_with(pass->grid, pass->axis, found->node);
  return true;
}

typedef enum { COUNT, PACK, COPY_WITHIN, UNPACK } stage;

static void exchange_layer(sweep *pass, stage now, ghost_link joined) {
  const int own = pass->grid->part[pass->axis];
  const int from_part = pass->folds ? joined.ghost_part : joined.node_part;
  const int to_part = pass->folds ? joined.node_part : joined.ghost_part;
  const int from = pass->folds ? joined.ghost : joined.node;
  const int to = pass->folds ? joined.node : joined.ghost;
  vring_buffers *buffers = &pass->buffers;

  if (from_part == own && to_part == own) {
    if (now == COPY_WITHIN)
      copy_layer(pass, layer_in_field(pass, to), layer_in_field(pass, from), pass->folds, joined.reflects, 1);
  } else if (from_part == own) {
    if (now == COUNT) buffers->out.rows[vring_grid_partner(pass->grid, pass->axis, to_part)]++;
    if (now == PACK)
      copy_layer(pass, layer_in_message(pass, &buffers->out, to_part), layer_in_field(pass, from), false,
                 false, 1);
  } else if (to_part == own) {
    if (now == COUNT) buffers->in.rows[vring_grid_partner(pass->grid, pass->axis, from_part)]++;
    if (now == UNPACK)
      copy_layer(pass, layer_in_field(pass, to), layer_in_message(pass, &buffers->in, from_part), pass->folds,
                 joined.reflects, 1);
  }
}

/* Every rank goes through the ghosts of all blocks in its row in the same order, so messages need no labels.
 */
static void exchange_layers(sweep *pass, stage now) {
  const vring_grid *grid = pass->grid;
  for (int part = 0; part < grid->parts[pass->axis]; part++) {
    const vring_index_range block = vring_grid_block(grid, pass->axis, part);
    for (int n = -pass->depth.below; n < pass->depth.above; n++) {
      ghost_link joined = {.ghost = block.begin + (n < 0 ? n : block.count + n), .ghost_part = part};
      if (find_node(pass, &joined)) exchange_layer(pass, now, joined);
    }
  }
}

/* node = scale (node + its image). */
static void join_mirrors_to_images(const sweep *pass, double scale) {
  const vring_grid *grid = pass->grid;
  const int d = pass->axis;
  for (int end = 0; end < VRING_ENDS; end++) {
    const int node = end == VRING_LOW_END ? 0 : grid->shape.nodes[d] - 1;
    if (!grid->shape.domain.axis[d].mirrored[end] || vring_grid_part_with(grid, d, node) != grid->part[d])
      continue;
    const layer mirror = layer_in_field(pass, node);
    copy_layer(pass, mirror, mirror, true, true, 1);
    if (scale != 1) copy_layer(pass, mirror, mirror, false, false, scale);
  }
}

static vring_status prepare_sweep(sweep *pass) {
  for (int which = 0; which < 2; which++) {
    const int d = other_axis(pass, which);
    const bool has_ghosts = d < pass->axis && !pass->grid->shape.domain.axis[d].is_flat;
    pass->count[which] = pass->grid->own[d].count + (has_ghosts ? pass->depth.below + pass->depth.above : 0);
  }
  if (pass->grid->parts[pass->axis] == 1) return VRING_OK;

  const int width = pass->count[0] * pass->count[1] * 3 * pass->field->vectors;
  TRY(vring_buffers_create(pass->grid->comm, width, VRING_TAG_ROWS, &pass->buffers));
  /* Folded ghosts travel in full precision, since their parts depend on the ranks. */
  pass->buffers.is_narrow = pass->grid->is_narrow && !pass->folds;
  exchange_layers(pass, COUNT);
  return vring_buffers_allocate(&pass->buffers);
}

static vring_status run_sweep(sweep *pass) {
  const bool has_partners = pass->grid->parts[pass->axis] > 1;
  if (!pass->folds) join_mirrors_to_images(pass, 0.5);
  exchange_layers(pass, PACK);
  if (has_partners) TRY(vring_buffers_start(&pass->buffers));
  exchange_layers(pass, COPY_WITHIN);
  if (has_partners) TRY(vring_requests_wait(&pass->buffers.requests));
  exchange_layers(pass, UNPACK);
  if (pass->folds) join_mirrors_to_images(pass, 1);
  return VRING_OK;
}

static vring_status exchange(const vring_grid *grid, const vring_grid_field *field, vring_ghost_depth depth,
                             bool folds) {
  RELEASED_BY(free_sweeps) sweeps all = {0};
  for (int d = 0; d < 3 && !grid->is_idle; d++) {
    all.along[d] = (sweep){.grid = grid, .field = field, .depth = depth, .axis = d, .folds = folds};
    TRY(prepare_sweep(&all.along[d]));
  }
  TRY(vring_agree_outside_step(grid->comm));
  for (int n = 0; n < 3 && !grid->is_idle; n++) TRY(run_sweep(&all.along[folds ? 2 - n : n]));
  return VRING_OK;
}

vring_status vring_ghosts_fill(const vring_grid *grid, vring_grid_field *field, vring_ghost_depth depth) {
  if (field->valid_ghosts.below >= depth.below && field->valid_ghosts.above >= depth.above) return VRING_OK;
  for (int64_t x = 0; x < grid->own[0].count && grid->is_narrow; x++) /* so that a ghost equals its node */
    for (int64_t y = 0; y < grid->own[1].count; y++)
      vring_round_to_narrow(vring_grid_line(grid, field, x, y),
                            grid->own[2].count * grid->stride[2] * field->vectors);
  TRY(exchange(grid, field, depth, false));
  field->valid_ghosts = depth;
  return VRING_OK;
}

vring_status vring_ghosts_fold(const vring_grid *grid, vring_grid_field *field, vring_ghost_depth depth) {
  vring_invalidate_ghosts(field);
  return exchange(grid, field, depth, true);
}
