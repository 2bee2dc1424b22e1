#include "mesh/solver/halo.h"

static double image_sign(vring_halo_source source, int axis) {
  return source.field->is_odd ? -1 : vring_mirror_sign(source.field->symmetry, axis, source.component);
}

/* A layer of the halo, and the layer of nodes that it stands for. */
typedef struct {
  int axis, ghost, node;
  bool reflects;
} halo_link;

static vring_layer *layers_at(const vring_block_halo *halo, int axis, int node) {
  return halo->layers[axis] +
         (int64_t)(node - halo->grid->own[axis].begin + halo->depth) * halo->source_count[axis];
}

static vring_layer own_layer(const vring_block_halo *halo, int axis, int source, int node) {
  const vring_halo_source own = halo->sources[axis][source];
  const int64_t *stride = own.field->stride;
  return (vring_layer){
      own.field->component[own.component] + (node - halo->grid->own[axis].begin) * stride[axis],
      stride[1 - axis]};
}

static void pack(const vring_block_halo *halo, halo_link joined, double *message) {
  const int pitch = vring_line_pitch(halo->grid);
  for (int s = 0; s < halo->source_count[joined.axis]; s++) {
    const vring_layer from = own_layer(halo, joined.axis, s, joined.node);
    const double sign = joined.reflects ? image_sign(halo->sources[joined.axis][s], joined.axis) : 1;
    for (int64_t line = 0; line < halo->grid->own[1 - joined.axis].count; line++, message += pitch)
      for (int z = 0; z < pitch; z++) message[z] = sign * from.first[line * from.stride + z];
  }
}

static void point_into_message(const vring_block_halo *halo, halo_link joined, const double *message) {
  const int64_t pitch = vring_line_pitch(halo->grid);
  for (int s = 0; s < halo->source_count[joined.axis]; s++)
    layers_at(halo, joined.axis, joined.ghost)[s] =
        (vring_layer){message + s * pitch * halo->grid->own[1 - joined.axis].count, pitch};
}

/* The first pass counts the layers that travel. The second packs them, and points the halo at its lines. */
static void link_layer(vring_block_halo *halo, halo_link joined, int ghost_part, bool counts) {
  const vring_grid *grid = halo->grid;
  const int axis = joined.axis;
  vring_buffers *buffers = &halo->buffers[axis];
  const int sender = vring_grid_partner(grid, axis, vring_grid_part_with(grid, axis, joined.node));
  const int receiver = vring_grid_partner(grid, axis, ghost_part);
  const bool sends = sender == grid->comm->rank;
  const bool receives = receiver == grid->comm->rank;
  if (sends && receives && !joined.reflects) {
    for (int s = 0; s < halo->source_count[axis]; s++)
      layers_at(halo, axis, joined.ghost)[s] = own_layer(halo, axis, s, joined.node);
  } else if (counts) {
    buffers->out.rows[receiver] += sends;
    buffers->in.rows[sender] += receives;
  } else {
    if (sends) pack(halo, joined, vring_buffers_next(buffers, &buffers->out, receiver, 1));
    if (receives) point_into_message(halo, joined, vring_buffers_next(buffers, &buffers->in, sender, 1));
  }
}

/* Every rank goes through the halos of all blocks in its row in the same order, so messages need no labels.
 */
static void link_layers(vring_block_halo *halo, int axis, bool counts) {
  const vring_grid *grid = halo->grid;
  for (int part = 0; part < grid->parts[axis]; part++) {
    const vring_index_range block = vring_grid_block(grid, axis, part);
    for (int n = -halo->depth; n < halo->depth; n++) {
      halo_link joined = {.axis = axis, .ghost = block.begin + (n < 0 ? n : block.count + n)};
      if (vring_shape_node_behind(&grid->shape, axis, joined.ghost, &joined.node, &joined.reflects))
        link_layer(halo, joined, part, counts);
    }
  }
}

static vring_status prepare_axis(vring_block_halo *halo, int axis) {
  const vring_grid *grid = halo->grid;
  const vring_index_range own = grid->own[axis];
  const int sources = halo->source_count[axis];
  const bool is_flat = grid->shape.domain.axis[axis].is_flat; /* a line is then its own neighbour */
  const double *zeros = NEW(&halo->memory, double, vring_line_pitch(grid));
  halo->layers[axis] =
      NEW_UNSET(&halo->memory, vring_layer, (int64_t)(own.count + 2 * halo->depth) * sources);
  TRY(vring_scratch_status(&halo->memory));
  for (int i = -halo->depth; i < own.count + halo->depth; i++)
    for (int s = 0; s < sources; s++)
      layers_at(halo, axis, own.begin + i)[s] = is_flat ? own_layer(halo, axis, s, 0)
                                                : i >= 0 && i < own.count
                                                    ? own_layer(halo, axis, s, own.begin + i)
                                                    : (vring_layer){zeros, 0};

  TRY(vring_buffers_create(grid->comm, sources * grid->own[1 - axis].count * vring_line_pitch(grid),
                           VRING_TAG_ROWS, &halo->buffers[axis]));
  halo->buffers[axis].is_narrow = halo->is_narrow;
  link_layers(halo, axis, true);
  return vring_buffers_allocate(&halo->buffers[axis]);
}

static bool needs_axis(const vring_block_halo *halo, int axis) {
  return !halo->grid->is_idle && halo->source_count[axis] > 0;
}

vring_status vring_halo_fill(vring_block_halo *halo) {
  const vring_grid *grid = halo->grid;
  for (int end = 0; end < VRING_ENDS; end++) {
    for (int n = 0; n < halo->depth; n++) {
      int *node = &halo->along_z[end][n].node;
      if (!vring_shape_node_behind(&grid->shape, 2, end == VRING_LOW_END ? -1 - n : grid->shape.nodes[2] + n,
                                   node, &halo->along_z[end][n].reflects))
        *node = -1;
    }
  }
  for (int axis = 0; axis < 2; axis++)
    if (needs_axis(halo, axis)) TRY(prepare_axis(halo, axis));
  if (halo->source_count[0] + halo->source_count[1] > 0) TRY(vring_agree_outside_step(grid->comm));
  for (int axis = 0; axis < 2; axis++) {
    if (!needs_axis(halo, axis)) continue;
    link_layers(halo, axis, false);
    TRY(vring_buffers_start(&halo->buffers[axis]));
  }
  for (int axis = 0; axis < 2; axis++)
    if (needs_axis(halo, axis)) TRY(vring_requests_wait(&halo->buffers[axis].requests));
  return VRING_OK;
}

void vring_block_halo_free(vring_block_halo *halo) {
  for (int axis = 0; axis < 2; axis++) vring_buffers_free(&halo->buffers[axis]);
  vring_scratch_free(&halo->memory);
}

const double *vring_halo_extend(const vring_block_halo *halo, vring_halo_source source, int64_t x, int64_t y,
                                double *extended) {
  const int nodes = halo->grid->own[2].count;
  const double *line = vring_node_line(source.field, source.component, x, y);
  const double sign = image_sign(source, 2);
  double *first = memcpy(extended + VRING_STENCIL_REACH, line, (size_t)nodes * sizeof *line);
  for (int end = 0; end < VRING_ENDS; end++) {
    for (int n = 0; n < halo->depth; n++) {
      const int node = halo->along_z[end][n].node;
      first[end == VRING_LOW_END ? -1 - n : nodes + n] = node < 0                         ? 0
                                                         : halo->along_z[end][n].reflects ? sign * line[node]
                                                                                          : line[node];
    }
  }
  return first;
}
