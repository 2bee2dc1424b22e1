#include "mesh/solver/box.h"

#include "mesh/grid/plane.h"
#include "mesh/solver/stencils.h"

vring_grid_shape vring_box_around(const vring_domain *domain, double spacing, const vring_bounds *bounds) {
  return vring_shape_around(domain, spacing, bounds, VRING_BOX_MARGIN + 1);
}

vring_grid_shape vring_box_choose(const vring_solver *solver, const vring_bounds *bounds) {
  const double worth_shrinking = 0.8;
  const vring_domain domain = vring_lift_domain(solver->domain);
  vring_grid_shape present = {.domain = domain, .spacing = solver->grid.shape.spacing};
  for (int d = 0; d < 3; d++) {
    present.first[d] = solver->checkpointed.first[d];
    present.nodes[d] = (int)solver->checkpointed.nodes[d];
  }
  vring_bounds wide = solver->terms.find_bounds(solver->terms.context);
  vring_bounds_unite(bounds, &wide);
  const vring_grid_shape fresh = vring_box_around(&domain, present.spacing, &wide);
  const bool serves = vring_shape_holds(&present, &wide, VRING_BOX_MARGIN) &&
                      vring_shape_size(&fresh) > worth_shrinking * vring_shape_size(&present);
  return serves ? present : fresh;
}

static void note_box(vring_solver *solver) {
  for (int d = 0; d < 3; d++) {
    solver->checkpointed.first[d] = solver->grid.shape.first[d];
    solver->checkpointed.nodes[d] = solver->grid.shape.nodes[d];
  }
}

vring_status vring_box_take(vring_solver *solver, const vring_grid_shape *shape) {
  if (!vring_shapes_match(shape, &solver->grid.shape) || !solver->velocity.field.values) {
    vring_solver_free(solver);
    solver->grid = vring_solver_grid_of(solver, shape);
    TRY(vring_owned_field_create(&solver->grid, VRING_POLAR, 0, &solver->velocity));
  }
  solver->grid.shape = *shape;
  note_box(solver);
  return vring_owned_field_create(&solver->grid, VRING_AXIAL, solver->spare, &solver->strength);
}

void vring_box_count_kept(vring_solver *solver) {
  const vring_node_field *field = &solver->strength.field;
  solver->kept = 0;
  for (int x = 0; x < solver->grid.own[0].count; x++) {
    for (int y = 0; y < solver->grid.own[1].count; y++) {
      double *line[3];
      vring_node_lines(field, x, y, line);
      for (int z = 0; z < solver->grid.own[2].count; z++) solver->kept += vring_node_is_kept(line, z);
    }
  }
}

/* Node i of the old box is node i + shift of the new one, which may wrap round a period. */
typedef struct {
  const vring_grid *from, *to;
  int64_t shift[3];
} move;

/* -1 if the new box lacks it. */
static int new_node(const move *task, int d, int64_t node) {
  const int nodes = task->to->shape.nodes[d];
  node += task->shift[d];
  if (task->to->shape.domain.axis[d].period > 0) return (int)wrap_index(node, nodes);
  return node >= 0 && node < nodes ? (int)node : -1;
}

/* All components of a line. */
static void move_along_z(const move *task, int components, const double *from, double *to) {
  const int count = task->from->own[2].count;
  for (int z = 0; z < count;) {
    const int first = new_node(task, 2, z);
    const int run = first < 0 ? 1 : (int)min64(count - z, task->to->shape.nodes[2] - first);
    for (int64_t c = 0; c < components && first >= 0; c++)
      memcpy(to + c * vring_line_pitch(task->to) + first, from + c * vring_line_pitch(task->from) + z,
             (size_t)run * sizeof *to);
    z += run;
  }
}

static double *whole_line(const vring_grid *grid, const vring_node_field *field, int64_t x, int64_t y) {
  return field->values + (x - grid->own[0].begin) * field->stride[0] +
         (y - grid->own[1].begin) * field->stride[1];
}

/* A line for another rank travels as a row: its x and y, its strengths, and that rank. */
static vring_status move_lines(const move *task, const vring_node_field *old, const vring_node_field *fresh) {
  const vring_grid *from = task->from;
  const vring_grid *to = task->to;
  const int components = vring_shape_is_flat(&to->shape) ? 1 : 3;
  const int size = components * vring_line_pitch(to);
  TABLE(row);
  TABLE(moving);
  TRY(vring_table_create(&row, size + 3, 1));
  TRY(vring_table_create(&moving, row.width, 0));
  for (int x = from->own[0].begin; x < from->own[0].begin + from->own[0].count; x++) {
    for (int y = from->own[1].begin; y < from->own[1].begin + from->own[1].count; y++) {
      const int place[2] = {new_node(task, 0, x), new_node(task, 1, y)};
      if (place[0] < 0 || place[1] < 0) continue;
      const int owner = vring_grid_owner(to, to->shape.first[0] + place[0], to->shape.first[1] + place[1]);
      const bool stays = owner == to->comm->rank;
      move_along_z(task, components, whole_line(from, old, x, y),
                   stays ? whole_line(to, fresh, place[0], place[1]) : row.values + 2);
      row.values[0] = place[0];
      row.values[1] = place[1];
      row.values[size + 2] = owner;
      if (!stays) vring_table_append(&moving, row.values);
    }
  }
  TRY(vring_table_deliver(to->comm, &moving));
  for (int64_t i = 0; i < moving.count; i++) {
    const double *arrived = vring_row(&moving, i);
    vring_copy_row(whole_line(to, fresh, (int64_t)arrived[0], (int64_t)arrived[1]), arrived + 2, size);
  }
  return VRING_OK;
}

static vring_status move_strengths(vring_solver *solver, const vring_grid_shape *shape,
                                   const int64_t shift[3]) {
  const vring_grid from = solver->grid;
  RELEASED_BY(vring_owned_field_free) vring_owned_field old = solver->strength;
  solver->strength = (vring_owned_field){0};
  TRY(vring_box_take(solver, shape));
  return move_lines(&(move){&from, &solver->grid, {shift[0], shift[1], shift[2]}}, &old.field,
                    &solver->strength.field);
}

vring_status vring_box_follow(vring_solver *solver, const vring_bounds *bounds) {
  const vring_grid_shape shape = vring_box_choose(solver, bounds);
  int64_t shift[3];
  for (int d = 0; d < 3; d++) shift[d] = solver->grid.shape.first[d] - shape.first[d];
  if (vring_shapes_match(&shape, &solver->grid.shape) && !(shift[0] || shift[1] || shift[2])) return VRING_OK;
  if (vring_solver_admit(solver, &shape) != VRING_OK)
    return FAIL(
        "the box outgrew its limit: %s. Unless time.step is too large, raise grid.spacing or rezone.prune, "
        "or use more hosts",
        vring_error_message());
  TRY(move_strengths(solver, &shape, shift));
  if (solver->comm->size > 1) vring_box_count_kept(solver);
  return VRING_OK;
}

static vring_status interpolate(vring_solver *solver, int axis, double offset) {
  const vring_node_field *strength = &solver->strength.field;
  vring_central_stencil parts[2];
  vring_lagrange_stencils(offset, parts);
  vring_stencils stencils = {.grid = &solver->grid};
  for (int p = 0; p < LENGTH(parts); p++) vring_stencils_add_weights(&stencils, strength, axis, &parts[p]);
  vring_node_field shifted;
  TRY(vring_solver_work_field(solver, VRING_FLUX_SPACE, VRING_AXIAL, &shifted));
  TRY(vring_stencils_apply(&stencils, solver->simd->nodes, false, &shifted));
  vring_node_field_copy(&solver->grid, &shifted, 1, false, strength);
  return VRING_OK;
}

vring_status vring_box_undo_drift(vring_solver *solver) {
  vring_grid_shape *shape = &solver->grid.shape;
  int64_t turn[3] = {0};
  for (int d = 0; d < 3; d++) {
    const double spacings = solver->drift[d] / shape->spacing;
    const double whole = floor(spacings + 0.5 + 1e-6); /* round-off must not decide at a half */
    solver->drift[d] = 0;
    if (!(fabs(whole + (double)shape->first[d]) < 1e14))
      return FAIL("the stream has carried the flow too far from the origin for the grid");
    if (fabs(whole - spacings) > 1e-14 * fabs(spacings)) TRY(interpolate(solver, d, whole - spacings));
    *(shape->domain.axis[d].period > 0 ? &turn[d] : &shape->first[d]) += (int64_t)whole;
  }
  note_box(solver);
  const vring_grid_shape same = *shape;
  return turn[0] || turn[1] || turn[2] ? move_strengths(solver, &same, turn) : VRING_OK;
}
