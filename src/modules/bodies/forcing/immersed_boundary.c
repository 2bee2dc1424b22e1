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

vring_bounds vring_bodies_bounds(const vring_bodies *bodies, double time) {
  vring_bounds all = VRING_NO_BOUNDS;
  for (int b = 0; b < bodies->count; b++) {
    const vring_bounds own = vring_motion_bounds(&bodies->motions[b], time);
    vring_bounds_include(own.low, &all);
    vring_bounds_include(own.high, &all);
  }
  return all;
}

/* Goes through this rank's markers as they lie at some time. */
typedef struct {
  const vring_bodies *bodies;
  double time;
  int64_t next;
  vring_marker *marker;
  const vring_motion *motion;
  vring_pose pose;
  double arm[3];
} marker_cursor;

static inline bool visit(marker_cursor *at) {
  if (at->next == at->bodies->markers.count) return false;
  at->marker = &vring_markers_in(&at->bodies->markers)[at->next++];
  const vring_motion *motion = &at->bodies->motions[(int)at->marker->body];
  if (!at->motion || motion != at->motion) at->pose = vring_motion_pose(motion, at->time);
  at->motion = motion;
  vring_pose_turn(&at->pose, at->marker->arm, at->arm);
  return true;
}

/* Round-off must not put a marker that is on a mirror behind it. */
static void place(const marker_cursor *at, const vring_domain *domain, double *position) {
  for (int d = 0; d < 3; d++) {
    const vring_axis *axis = &domain->axis[d];
    position[d] = at->pose.center[d] + at->arm[d];
    if (axis->mirrored[VRING_LOW_END] && position[d] < axis->mirror[VRING_LOW_END])
      position[d] = axis->mirror[VRING_LOW_END];
    if (axis->mirrored[VRING_HIGH_END] && position[d] > axis->mirror[VRING_HIGH_END])
      position[d] = axis->mirror[VRING_HIGH_END];
  }
}

/* Rows are a position, and a force or an impulse. */
static vring_status spread(const vring_bodies *bodies, vring_solver *solver, const vring_table *points,
                           const vring_node_field *field) {
  const vring_column force = {.name = "force", .first = 3, .components = 3, .symmetry = VRING_POLAR};
  return vring_solver_spread(solver, bodies->delta_kernel.interpolation, points, force,
                             1 / vring_delta_kernel_share(&bodies->delta_kernel, &solver->grid.shape), field);
}

vring_status vring_bodies_add_forces(const vring_bodies *bodies, double time, vring_solver *solver,
                                     const vring_node_field *force) {
  TABLE(forces);
  TRY(vring_table_create_unset(&forces, 6, bodies->markers.count));
  forces.count = 0;
  for (marker_cursor at = {.bodies = bodies, .time = time}; visit(&at);) {
    if (at.marker->is_inside != 0) continue;
    double *row = vring_row(&forces, forces.count++);
    place(&at, &solver->grid.shape.domain, row);
    vring_pose_turn(&at.pose, at.marker->force, row + 3);
    for (int d = 3; d < 6; d++) row[d] *= 1 - force_decay;
  }
  return spread(bodies, solver, &forces, force);
}

/* Takes the velocity by the same differences as the operator M of impulses.h. */
static vring_status find_slips(const vring_bodies *bodies, const vring_correction *correction,
                               vring_solver *solver, vring_table *points, double *largest) {
  const double inner_weight =
      interior_relaxation / vring_impulses_gain(&bodies->delta_kernel, correction->degree);
  TRY(vring_table_create(points, WIDTH_OF(vring_forcing_point), bodies->markers.count));
  vring_forcing_point *point = vring_forcing_points(points);
  for (marker_cursor at = {.bodies = bodies, .time = correction->time}; visit(&at);) {
    place(&at, &solver->grid.shape.domain, point[at.next - 1].position);
    const bool is_forced =
        at.marker->is_inside == 0 || (correction->starts_spin && norm3(at.motion->spin) > 0);
    point[at.next - 1].volume = at.marker->volume * (is_forced ? 1 : inner_weight);
  }

  TRY(vring_solver_induce(solver, &solver->strength.field));
  TRY(vring_solver_gather_velocity(solver, bodies->delta_kernel.interpolation, points, points,
                                   COLUMN_OF(vring_forcing_point, slip)));
  TABLE(others);
  TRY(vring_table_create(&others, 3, points->count));
  if (correction->add_velocity) TRY(correction->add_velocity(correction->context, points, &others));

  double largest2 = 0;
  for (marker_cursor at = {.bodies = bodies, .time = correction->time}; visit(&at);) {
    double *slip = point[at.next - 1].slip;
    double own[3];
    vring_motion_velocity(at.motion, at.arm, own);
    for (int d = 0; d < 3; d++)
      slip[d] = own[d] - vring_row(&others, at.next - 1)[d] - solver->grid.shape.domain.freestream[d] -
                slip[d] / vring_delta_kernel_share(&bodies->delta_kernel, &solver->grid.shape);
    largest2 = dot3(slip, slip) > largest2 ? dot3(slip, slip) : largest2;
  }
  *largest = sqrt(largest2);
  return VRING_OK;
}

vring_status vring_bodies_correct(vring_bodies *bodies, const vring_correction *correction,
                                  vring_solver *solver, double *slip) {
  const vring_bounds bounds = vring_bodies_bounds(bodies, correction->time);
  TABLE(points);
  TRY(find_slips(bodies, correction, solver, &points, slip));
  TRY(vring_impulses_find(solver, &bodies->delta_kernel, &bounds, correction->degree, &bodies->mesh,
                          &points));

  for (marker_cursor at = {.bodies = bodies, .time = correction->time};
       correction->duration > 0 && visit(&at);) {
    double *impulse = vring_forcing_points(&points)[at.next - 1].impulse;
    double unturned[3];
    vring_pose_turn_back(&at.pose, impulse, unturned);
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
  TRY(spread(bodies, solver, &points, &impulse));
  vring_stencils stencils = {.grid = &solver->grid};
  vring_stencils_add_curl(&stencils, 1, &impulse);
  return vring_stencils_apply(&stencils, solver->simd->nodes, true, &solver->strength.field);
}

/* The markers also supply the centripetal force on the fluid inside, whose pressure is |spin x arm|^2 / 2.
 * That is no load on the body. */
vring_status vring_bodies_loads(const vring_bodies *bodies, vring_comm *comm, double time,
                                vring_load *loads) {
  memset(loads, 0, (size_t)bodies->count * sizeof *loads);
  for (marker_cursor at = {.bodies = bodies, .time = time}; visit(&at);) {
    double swirl[3];
    double unturned[3] = {0};
    cross3(at.motion->spin, at.arm, swirl);
    add_scaled3(unturned, -1, at.marker->force);
    add_scaled3(unturned, -dot3(swirl, swirl) / 2, at.marker->area);

    double force[3];
    double torque[3];
    vring_pose_turn(&at.pose, unturned, force);
    cross3(at.arm, force, torque);
    add_scaled3(loads[(int)at.marker->body].force, 1, force);
    add_scaled3(loads[(int)at.marker->body].torque, 1, torque);
  }
  return vring_sum(comm, (double *)loads, bodies->count * WIDTH_OF(vring_load));
}
