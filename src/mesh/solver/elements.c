#include "mesh/solver/elements.h"

#include "mesh/grid/plane.h"
#include "mesh/solver/box.h"
#include "mesh/solver/points.h"

static int dimension_of(const vring_solver *solver) { return vring_domain_dimension(solver->domain); }

/* The node of an element, on the mesh's axes. False if it is on none. */
static bool find_node(const vring_solver *solver, const double *element, int64_t index[3]) {
  index[1] = 0;
  for (int d = 0; d < dimension_of(solver); d++) {
    const double place = element[d] / solver->grid.shape.spacing;
    if (!(fabs(place - rint(place)) <= 1e-10 + 1e-15 * fabs(place) && fabs(place) < 1e14)) return false;
    index[vring_lifted_axis(solver->domain, d)] = llrint(place);
  }
  return vring_domain_holds(solver->domain, element);
}

static vring_status any_is_off_nodes(const vring_solver *solver, const vring_table *elements, bool *is_off) {
  int64_t index[3];
  *is_off = false;
  for (int64_t i = 0; i < elements->count && !*is_off; i++)
    *is_off = !find_node(solver, vring_row(elements, i), index);
  return vring_any(solver->comm, is_off);
}

vring_status vring_solver_box_for(const vring_solver *solver, const vring_table *elements,
                                  vring_grid_shape *shape) {
  bool is_off = false;
  vring_bounds bounds = VRING_NO_BOUNDS;
  TRY(any_is_off_nodes(solver, elements, &is_off));
  TRY(vring_bounds_widen(solver->comm, solver->domain, elements, &bounds));
  vring_bounds lifted = vring_lift_bounds(solver->domain, &bounds);
  const double reach = is_off ? vring_interpolation_kernel_of(VRING_INTERPOLATION_M8_STAR).width / 2.0 : 0;
  for (int d = 0; d < 3; d++) {
    lifted.low[d] -= reach * solver->grid.shape.spacing;
    lifted.high[d] += reach * solver->grid.shape.spacing;
  }
  *shape = vring_box_choose(solver, &lifted);
  return VRING_OK;
}

static void add_to_node(const vring_solver *solver, const double *element) {
  const vring_grid *grid = &solver->grid;
  const int components = vring_domain_components(solver->domain);
  const double share = vring_domain_share(solver->domain, element);
  const unsigned mirrors = share < 1 ? vring_domain_mirrors_under(solver->domain, element) : 0;
  double strength[3] = {0};
  for (int c = 3 - components; c < 3; c++) /* on a mirror, the image cancels what it reverses */
    if (!(mirrors & ~(1U << c))) strength[c] = element[dimension_of(solver) + c - (3 - components)] / share;

  int64_t node[3] = {0};
  double lifted[3];
  double *line[3];
  find_node(solver, element, node);
  for (int d = 0; d < 3; d++) node[d] = vring_shape_node(&grid->shape, d, node[d]) - grid->own[d].begin;
  vring_lift_vector(solver->domain, VRING_AXIAL, strength, lifted);
  vring_node_lines(&solver->strength.field, node[0], node[1], line);
  for (int c = 0; c < 3; c++)
    if (line[c]) line[c][node[2]] += lifted[c];
  if (line[1][node[2]] == 0) line[1][node[2]] = -0.0; /* see vring_node_is_kept */
}

static vring_status place_on_nodes(const vring_solver *solver, const vring_table *elements) {
  const int width = vring_source_columns(dimension_of(solver)).components;
  TABLE(moving);
  TRY(vring_table_create(&moving, width + 1, 0));
  for (int64_t i = 0; i < elements->count; i++) {
    double row[7];
    int64_t index[3] = {0};
    vring_copy_row(row, vring_row(elements, i), width);
    find_node(solver, row, index);
    row[width] = vring_grid_owner(&solver->grid, index[0], index[1]);
    if (row[width] == solver->comm->rank) {
      add_to_node(solver, row);
    } else {
      vring_table_append(&moving, row);
    }
  }
  TRY(vring_table_deliver(solver->comm, &moving));
  for (int64_t i = 0; i < moving.count; i++) add_to_node(solver, vring_row(&moving, i));
  return VRING_OK;
}

static vring_status interpolate_to_nodes(vring_solver *solver, const vring_table *elements) {
  TABLE(lifted);
  if (dimension_of(solver) == 2) TRY(vring_lift_rows(elements, &lifted));
  return vring_solver_spread(solver, VRING_INTERPOLATION_M8_STAR,
                             dimension_of(solver) == 2 ? &lifted : elements, vring_strength_column(3), 1,
                             &solver->strength.field);
}

vring_status vring_solver_load(vring_solver *solver, const vring_grid_shape *shape,
                               const vring_table *elements) {
  bool is_off = false;
  memset(solver->drift, 0, sizeof solver->drift);
  TRY(vring_box_take(solver, shape));
  TRY(any_is_off_nodes(solver, elements, &is_off));
  TRY(is_off ? interpolate_to_nodes(solver, elements) : place_on_nodes(solver, elements));
  vring_box_count_kept(solver);
  return VRING_OK;
}

static bool is_in_margin(const vring_node_cursor *at) {
  const vring_grid *grid = &at->solver->grid;
  for (int d = 0; d < 3 && at->margin > 0; d++) {
    const vring_axis *axis = &grid->shape.domain.axis[d];
    const int node = grid->own[d].begin + at->node[d];
    if (!vring_axis_is_open(axis)) continue;
    if (!axis->mirrored[VRING_LOW_END] && node < at->margin) return true;
    if (!axis->mirrored[VRING_HIGH_END] && node >= grid->shape.nodes[d] - at->margin) return true;
  }
  return false;
}

static bool advance(vring_node_cursor *at) {
  const vring_index_range *own = at->solver->grid.own;
  if (at->has_begun && ++at->node[2] < own[2].count) return true;
  at->node[2] = 0;
  if (at->has_begun && ++at->node[1] == own[1].count) {
    at->node[1] = 0;
    at->node[0]++;
  }
  at->has_begun = true;
  if (at->node[0] >= own[0].count) return false;
  vring_node_lines(at->field, at->node[0], at->node[1], at->line);
  return true;
}

bool vring_next_node(vring_node_cursor *at) {
  const vring_solver *solver = at->solver;
  const vring_grid *grid = &solver->grid;
  do {
    if (!advance(at)) return false;
  } while (!vring_node_is_kept(at->line, at->node[2]) || is_in_margin(at));

  const int dimension = dimension_of(solver);
  double share = 1;
  for (int d = 0; d < dimension; d++) {
    const int axis = dimension == 2 ? 2 * d : d;
    at->index[d] = vring_grid_first(grid, axis) + at->node[axis];
    at->element[d] = (double)at->index[d] * grid->shape.spacing;
    share *= vring_shape_share(&grid->shape, axis, grid->own[axis].begin + at->node[axis]);
  }
  if (dimension == 2) at->element[2] = 0 - share * at->line[1][at->node[2]];
  for (int c = 0; c < 3 && dimension == 3; c++)
    at->element[3 + c] = 0 + share * at->line[c][at->node[2]]; /* with no -0 */
  return true;
}

void vring_node_velocity(const vring_node_cursor *at, double velocity[3]) {
  const vring_solver *solver = at->solver;
  for (int d = 0; d < dimension_of(solver); d++)
    velocity[d] = solver->domain->freestream[d] + vring_node_line(&solver->velocity.field,
                                                                  vring_lifted_axis(solver->domain, d),
                                                                  at->node[0], at->node[1])[at->node[2]];
}

void vring_node_scale(const vring_node_cursor *at, double factor) {
  for (int c = 0; c < 3; c++)
    if (at->line[c]) at->line[c][at->node[2]] *= factor;
}
