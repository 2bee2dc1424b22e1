#include "modules/bodies/forcing/immersed_boundary.h"

#include "mesh/solver/points.h"
#include "mesh/solver/stencils.h"
#include "mesh/solver/step.h"
#include "modules/bodies/forcing/impulses.h"

/* Each step keeps all but this share of a marker's force. The correction renews any force that is needed.
 * One that moves no fluid, such as a uniform pressure inside, decays. */
static const double force_decay = 0.01;

/* Interior markers lose this share of their slip in a step. Forcing them fully would leave a thin layer of
 * free fluid under the surface, for which the impulses converge slowly. */
static const double interior_relaxation = 0.1;

vring_bounds vring_boundary_bounds(const vring_boundary *boundary) {
  vring_bounds all = VRING_NO_BOUNDS;
  for (int b = 0; b < boundary->count; b++) {
    const vring_bounds own = vring_motion_bounds(&boundary->motions[b], &boundary->states[b].pose);
    vring_bounds_unite(&own, &all);
  }
  return all;
}

/* Goes through this rank's markers. */
typedef struct {
  const vring_boundary *boundary;
  int64_t next;
  vring_marker *marker;
  const vring_kinematics *state;
  double arm[3];
} marker_cursor;

static inline bool visit(marker_cursor *at) {
  if (at->next == at->boundary->markers->count) return false;
  at->marker = &vring_markers_in(at->boundary->markers)[at->next++];
  at->state = &at->boundary->states[(int)at->marker->body];
  vring_pose_turn(&at->state->pose, at->marker->arm, at->arm);
  return true;
}

/* Round-off must not put a marker that is on a mirror behind it. */
static void place(const marker_cursor *at, const double arm[3], const vring_domain *domain,
                  double *position) {
  for (int d = 0; d < 3; d++) {
    const vring_axis *axis = &domain->axis[d];
    position[d] = at->state->pose.center[d] + arm[d];
    if (axis->mirrored[VRING_LOW_END] && position[d] < axis->mirror[VRING_LOW_END])
      position[d] = axis->mirror[VRING_LOW_END];
    if (axis->mirrored[VRING_HIGH_END] && position[d] > axis->mirror[VRING_HIGH_END])
      position[d] = axis->mirror[VRING_HIGH_END];
  }
}

/* Rows are a position, and a force or an impulse. */
static vring_status spread(vring_solver *solver, const vring_table *points, const vring_node_field *field) {
  const vring_column force = {.name = "force", .first = 3, .components = 3, .symmetry = VRING_POLAR};
  return vring_solver_spread(solver, VRING_DELTA_KERNEL, points, force,
                             1 / vring_delta_kernel_share(&solver->grid.shape), field);
}

/* The pressure alone makes the fluid inside follow a body's translation, but not its turning, nor its sliding
 * along an endless axis. This gives the force for those, and the arm at which it acts. A marker on the
 * surface stands for the shell between the wall and the inner markers. False if there is no force. */
static bool find_inner_force(const marker_cursor *at, double spacing, double arm[3], double force[3]) {
  const vring_marker *marker = at->marker;
  const vring_solid_measures *measures = &at->boundary->measures[(int)marker->body];
  double sliding[3];
  for (int d = 0; d < 3; d++)
    sliding[d] =
        measures->is_endless[d] ? at->state->acceleration[d] - at->boundary->stream_acceleration[d] : 0;
  if (dot3(sliding, sliding) + dot3(at->state->angular_acceleration, at->state->angular_acceleration) == 0)
    return false;

  double volume = marker->volume;
  vring_copy_row(arm, at->arm, 3);
  if (marker->is_inside == 0) {
    const double full = (VRING_RETRACTION + VRING_INNER_CLEARANCE) * spacing;
    const double shell =
        marker->thickness < 0.999 * VRING_THICK_SOLID * spacing ? marker->thickness / 2 : full;
    double normal[3];
    vring_pose_turn(&at->state->pose, marker->area, normal);
    volume = normalise3(normal) * shell;
    add_scaled3(arm, marker->depth - shell / 2, normal);
  }
  cross3(at->state->angular_acceleration, arm, force);
  for (int d = 0; d < 3; d++) force[d] = volume * (force[d] + sliding[d]);
  return true;
}

vring_status vring_boundary_add_forces(const vring_boundary *boundary, bool is_whole, vring_solver *solver,
                                       const vring_node_field *force) {
  const vring_grid_shape *shape = &solver->grid.shape;
  TABLE(forces);
  TRY(vring_table_create_unset(&forces, 6, 2 * boundary->markers->count));
  forces.count = 0;
  for (marker_cursor at = {.boundary = boundary}; visit(&at);) {
    double *row = vring_row(&forces, forces.count);
    double arm[3];
    if (find_inner_force(&at, shape->spacing, arm, row + 3)) {
      place(&at, arm, &shape->domain, row);
      row = vring_row(&forces, ++forces.count);
    }
    if (at.marker->is_inside != 0 && !is_whole) continue;
    place(&at, at.arm, &shape->domain, row);
    vring_pose_turn(&at.state->pose, at.marker->force, row + 3);
    for (int d = 3; d < 6 && !is_whole; d++) row[d] *= 1 - force_decay;
    forces.count++;
  }
  return spread(solver, &forces, force);
}

/* The force F that a marker has gives the stress tau = -F / area, and an impulse P adds P / duration to it.
 * The start has no duration, and takes one in which little diffuses. */
static void allow_slip(const marker_cursor *at, const vring_correction *correction,
                       const vring_solver *solver, vring_forcing_point *point) {
  const double h = solver->grid.shape.spacing;
  const double slip_length = vring_slip_length(at->marker, h);
  if (slip_length == 0) return;
  const double slip_per_force = slip_length * h / (solver->viscosity * at->marker->volume);
  double force[3];
  vring_pose_turn(&at->state->pose, at->marker->normal, point->normal);
  vring_pose_turn(&at->state->pose, at->marker->force, force);
  vring_add_along_wall(point, -slip_per_force * (1 - force_decay), force, point->slip);
  point->compliance =
      slip_per_force / (correction->duration > 0 ? correction->duration : 0.01 * h * h / solver->viscosity);
}

/* Takes the velocity by the same differences as the operator M of impulses.h. */
static vring_status find_slips(const vring_boundary *boundary, const vring_correction *correction,
                               vring_solver *solver, vring_table *points, double *largest) {
  const double inner_weight = interior_relaxation / vring_impulses_gain(correction->degree);
  TRY(vring_table_create(points, WIDTH_OF(vring_forcing_point), boundary->markers->count));
  vring_forcing_point *point = vring_forcing_points(points);
  for (marker_cursor at = {.boundary = boundary}; visit(&at);) {
    place(&at, at.arm, &solver->grid.shape.domain, point[at.next - 1].position);
    const bool is_forced =
        at.marker->is_inside == 0 || (correction->starts_spin && norm3(at.state->spin) > 0);
    point[at.next - 1].volume = at.marker->volume * (is_forced ? 1 : inner_weight);
  }

  TRY(vring_solver_induce(solver, &solver->strength.field));
  TRY(vring_solver_gather(solver, VRING_DELTA_KERNEL, &solver->velocity.field, points, points,
                          COLUMN_OF(vring_forcing_point, slip)));
  TABLE(others);
  TRY(vring_table_create(&others, 3, points->count));
  if (correction->add_velocity) TRY(correction->add_velocity(correction->context, points, &others));

  double largest2 = 0;
  for (marker_cursor at = {.boundary = boundary}; visit(&at);) {
    double *slip = point[at.next - 1].slip;
    double own[3];
    vring_point_velocity(at.state, at.arm, own);
    for (int d = 0; d < 3; d++)
      slip[d] = own[d] - vring_row(&others, at.next - 1)[d] - solver->grid.shape.domain.freestream[d] -
                slip[d] / vring_delta_kernel_share(&solver->grid.shape);
    allow_slip(&at, correction, solver, &point[at.next - 1]);
    largest2 = dot3(slip, slip) > largest2 ? dot3(slip, slip) : largest2;
  }
  *largest = sqrt(largest2);
  return VRING_OK;
}

vring_status vring_boundary_correct(const vring_boundary *boundary, const vring_correction *correction,
                                    vring_solver *solver, double *slip) {
  const vring_bounds bounds = vring_boundary_bounds(boundary);
  TABLE(points);
  TRY(find_slips(boundary, correction, solver, &points, slip));
  TRY(vring_impulses_find(solver, &bounds, correction->degree, correction->mesh, &points));

  for (marker_cursor at = {.boundary = boundary}; correction->duration > 0 && visit(&at);) {
    double *impulse = vring_forcing_points(&points)[at.next - 1].impulse;
    double unturned[3];
    vring_pose_turn_back(&at.state->pose, impulse, unturned);
    const double lost = at.marker->is_inside != 0 ? 1 : force_decay;
    for (int d = 0; d < 3; d++) {
      at.marker->force[d] +=
          correction->share * (unturned[d] / correction->duration - lost * at.marker->force[d]);
      impulse[d] *= correction->share;
    }
  }

  vring_node_field impulse;
  TRY(vring_solver_work_field(solver, VRING_FLUX_SPACE, VRING_POLAR, &impulse));
  vring_node_field_clear(&solver->grid, &impulse);
  TRY(spread(solver, &points, &impulse));
  vring_stencils stencils = {.grid = &solver->grid};
  vring_stencils_add_curl(&stencils, 1, &impulse);
  return vring_stencils_apply(&stencils, solver->simd->nodes, true, &solver->strength.field);
}

/* The markers also supply the centripetal force on the fluid inside, whose pressure is |spin x arm|^2 / 2.
 * That is no load on the body. */
vring_status vring_boundary_loads(const vring_boundary *boundary, vring_comm *comm, double spacing,
                                  vring_load *loads) {
  memset(loads, 0, (size_t)boundary->count * sizeof *loads);
  for (marker_cursor at = {.boundary = boundary}; visit(&at);) {
    double swirl[3];
    double unturned[3] = {0};
    cross3(at.state->spin, at.arm, swirl);
    add_scaled3(unturned, -1, at.marker->force);
    add_scaled3(unturned, -dot3(swirl, swirl) / 2, at.marker->area);

    double force[3];
    double torque[3];
    vring_pose_turn(&at.state->pose, unturned, force);
    cross3(at.arm, force, torque);
    add_scaled3(loads[(int)at.marker->body].force, 1, force);
    add_scaled3(loads[(int)at.marker->body].torque, 1, torque);

    double arm[3];
    if (!find_inner_force(&at, spacing, arm, force)) continue;
    cross3(arm, force, torque);
    add_scaled3(loads[(int)at.marker->body].force, -1, force);
    add_scaled3(loads[(int)at.marker->body].torque, -1, torque);
  }
  return vring_sum(comm, (double *)loads, boundary->count * WIDTH_OF(vring_load));
}
