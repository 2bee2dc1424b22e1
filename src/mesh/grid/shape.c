#include "mesh/grid/shape.h"

#include "base/maths.h"

enum { FEWEST_OPEN_NODES = 16, TOO_MANY = VRING_LARGEST_GRID + 2 };

int vring_good_size(double n) {
  for (int size = 2 * (int)ceil(fmax(fmin(n, 2 * VRING_LARGEST_GRID), 2) / 2);; size += 2) {
    int rest = size;
    for (int factor = 2; factor <= 5; factor++)
      while (rest % factor == 0) rest /= factor;
    if (rest == 1) return size;
  }
}

vring_status vring_bounds_join(vring_comm *comm, vring_bounds *bounds) {
  double extremes[6];
  for (int d = 0; d < 3; d++) {
    extremes[d] = bounds->high[d];
    extremes[3 + d] = -bounds->low[d];
  }
  TRY(vring_max(comm, extremes, LENGTH(extremes)));
  for (int d = 0; d < 3; d++) {
    bounds->high[d] = extremes[d];
    bounds->low[d] = -extremes[3 + d];
  }
  return VRING_OK;
}

vring_status vring_bounds_widen(vring_comm *comm, const vring_domain *domain, const vring_table *points,
                                vring_bounds *bounds) {
  if (vring_domain_volume(domain) > 0) return VRING_OK;
  const int64_t in_space = vring_domain_dimension(domain) == 3 ? points->count : 0;
  vring_bounds own = VRING_NO_BOUNDS;
  for (int64_t i = 0; i < in_space; i++) vring_bounds_include(vring_row(points, i), &own);

  if (in_space > 0 && vring_domain_holds(domain, own.low) && vring_domain_holds(domain, own.high)) {
    vring_bounds_include(own.low, bounds);
    vring_bounds_include(own.high, bounds);
  } else {
    for (int64_t i = 0; i < points->count; i++) vring_bounds_add(domain, vring_row(points, i), bounds);
  }
  return vring_bounds_join(comm, bounds);
}

/* The outermost node that is needed at one end. The slack keeps round-off from deciding. */
static double end_node(const vring_grid_shape *shape, const vring_bounds *bounds, int margin, int d,
                       int end) {
  const double slack = 1e-3;
  const vring_axis *axis = &shape->domain.axis[d];
  if (axis->mirrored[end]) return round(axis->mirror[end] / shape->spacing);
  return end == VRING_LOW_END ? floor(bounds->low[d] / shape->spacing + slack) - margin
                              : ceil(bounds->high[d] / shape->spacing - slack) + margin;
}

static void lay_axis(const vring_bounds *bounds, int margin, int d, vring_grid_shape *shape) {
  const vring_axis *axis = &shape->domain.axis[d];
  if (axis->period > 0 || axis->is_flat) {
    shape->nodes[d] = axis->is_flat ? 1 : (int)fmin(round(axis->period / shape->spacing), TOO_MANY);
    return;
  }

  const double low = end_node(shape, bounds, margin, d, VRING_LOW_END);
  const double high = end_node(shape, bounds, margin, d, VRING_HIGH_END);
  const double needed = high - low + 1;
  const double nodes =
      vring_axis_length(axis) > 0 ? needed : vring_good_size(fmax(needed, FEWEST_OPEN_NODES));
  if (!(needed > 0)) return; /* no bounds, and so no nodes */
  if (!(nodes < TOO_MANY && fabs(low) < 1e15)) {
    shape->nodes[d] = TOO_MANY;
    return;
  }

  const double spare = nodes - needed;
  const double spare_below = axis->mirrored[VRING_LOW_END]    ? 0
                             : axis->mirrored[VRING_HIGH_END] ? spare
                                                              : floor(spare / 2);
  shape->first[d] = (int64_t)(low - spare_below);
  shape->nodes[d] = (int)nodes;
}

vring_grid_shape vring_shape_around(const vring_domain *domain, double spacing, const vring_bounds *bounds,
                                    int margin) {
  vring_grid_shape shape = {.domain = *domain, .spacing = spacing};
  for (int d = 0; d < 3; d++) lay_axis(bounds, margin, d, &shape);
  return shape;
}

vring_grid_shape vring_shape_of_cube(double period, int nodes) {
  const vring_axis axis = {.period = period};
  return (vring_grid_shape){
      .domain.axis = {axis, axis, axis}, .spacing = period / nodes, .nodes = {nodes, nodes, nodes}};
}

bool vring_shape_is_too_long(const vring_grid_shape *shape) {
  return shape->nodes[0] == TOO_MANY || shape->nodes[1] == TOO_MANY || shape->nodes[2] == TOO_MANY;
}

bool vring_shape_holds(const vring_grid_shape *shape, const vring_bounds *bounds, int margin) {
  if (vring_shape_size(shape) == 0) return false;
  for (int d = 0; d < 3; d++) {
    if (!vring_axis_is_open(&shape->domain.axis[d])) continue;
    if (end_node(shape, bounds, margin, d, VRING_LOW_END) < (double)shape->first[d] ||
        end_node(shape, bounds, margin, d, VRING_HIGH_END) >= (double)(shape->first[d] + shape->nodes[d]))
      return false;
  }
  return true;
}

bool vring_shapes_match(const vring_grid_shape *a, const vring_grid_shape *b) {
  return a->spacing == b->spacing && memcmp(a->nodes, b->nodes, sizeof a->nodes) == 0;
}

void vring_shape_describe(const vring_grid_shape *shape, vring_text *text) {
  const int *nodes = shape->nodes;
  if (vring_domain_cube(&shape->domain) > 0) {
    vring_text_add(text, "%d^3 nodes", nodes[0]);
  } else if (vring_shape_is_flat(shape)) {
    vring_text_add(text, "%d x %d nodes", nodes[0], nodes[2]);
  } else {
    vring_text_add(text, "%d x %d x %d nodes", nodes[0], nodes[1], nodes[2]);
  }
}

bool vring_shape_node_behind(const vring_grid_shape *shape, int d, int ghost, int *node, bool *reflects) {
  const vring_axis *axis = &shape->domain.axis[d];
  const int nodes = shape->nodes[d];
  *node = axis->period > 0 ? (int)wrap_index(ghost, nodes) : ghost;
  for (*reflects = false; *node < 0 || *node >= nodes; *reflects = !*reflects) {
    if (!axis->mirrored[*node < 0 ? VRING_LOW_END : VRING_HIGH_END]) return false;
    *node = *node < 0 ? -*node : 2 * (nodes - 1) - *node;
  }
  return true;
}
