#include "modules/bodies/loads.h"

#include <stdio.h>

#include "mesh/grid/plane.h"
#include "modules/bodies/state.h"

/* A uniform pressure on a wall that blocks the whole domain moves no fluid, so the markers' forces miss
 * it. The pressure far away is the same on both sides, so such walls carry the reaction to all other
 * bodies' forces. */
static void load_sealing_walls(const vring_bodies *bodies, int axis, vring_load *loads) {
  double total = 0;
  double walls = 0;
  for (int b = 0; b < bodies->count; b++) {
    total += loads[b].force[axis];
    walls += bodies->measures[b].seals[axis];
  }
  for (int b = 0; b < bodies->count; b++)
    if (bodies->measures[b].seals[axis]) loads[b].force[axis] -= total / walls;
}

/* In a closed domain, a uniform pressure gradient sustains the freestream. It also acts on the fluid
 * inside an endless solid, through the ends of the period. That is no load on its wall, and is subtracted. */
static void unload_sections(const vring_bodies *bodies, const vring_domain *domain, double volume, int axis,
                            vring_load *loads) {
  double gradient = 0;
  for (int b = 0; b < bodies->count; b++) gradient += loads[b].force[axis] / volume;
  for (int b = 0; b < bodies->count; b++) {
    const vring_solid_measures *measures = &bodies->measures[b];
    if (measures->section[axis] == 0 || measures->volume == 0) continue;
    double force[3] = {0};
    double torque[3];
    force[axis] = gradient * domain->axis[axis].period * measures->section[axis];
    cross3(measures->moment, force, torque);
    add_scaled3(loads[b].force, -1, force);
    add_scaled3(loads[b].torque, -1 / measures->volume, torque);
  }
}

static vring_status find_loads(vring_flow *flow, vring_load *loads) {
  const vring_bodies *bodies = vring_bodies_of(flow);
  const vring_domain domain = vring_lift_domain(&flow->settings->field.domain);
  const double volume = vring_domain_volume(&flow->settings->field.domain);
  TRY(vring_bodies_loads(bodies, flow->comm, flow->time, loads));
  for (int d = 0; d < 3; d++) {
    if (!vring_axis_is_mirrored(&domain.axis[d])) load_sealing_walls(bodies, d, loads);
    if (volume > 0) unload_sections(bodies, &domain, volume, d, loads);
  }
  /* For a body that a mirror cuts, the components that the mirror reverses cancel with those of its image. */
  for (int b = 0; b < bodies->count; b++)
    for (int d = 0; d < 3; d++)
      if (bodies->measures[b].is_cut[d])
        loads[b].force[d] = loads[b].torque[(d + 1) % 3] = loads[b].torque[(d + 2) % 3] = 0;
  return VRING_OK;
}

/* The fluid inside has the velocity w + spin x r past the freestream. Returns its energy, and adds its
 * momentum.
 */
static double add_inner_fluid(const vring_flow *flow, int body, double momentum[3]) {
  const vring_motion *motion = &vring_bodies_of(flow)->motions[body];
  const vring_solid_measures *measures = &vring_bodies_of(flow)->measures[body];
  const vring_pose pose = vring_motion_pose(motion, flow->time);
  double w[3];
  double moment[3];
  double swirl[3];
  subtract3(motion->velocity, flow->solver.grid.shape.domain.freestream, w);
  vring_pose_turn(&pose, measures->moment, moment);
  cross3(motion->spin, moment, swirl);

  /* Half of x cross omega, which is the impulse in space, misses half that of an endless solid. */
  const double share = flow->settings->dimension == 3 &&
                               (measures->is_endless[0] || measures->is_endless[1] || measures->is_endless[2])
                           ? 0.5
                           : 1;
  add_scaled3(momentum, share * measures->volume, w);
  add_scaled3(momentum, share, swirl);
  double turning = 0; /* spin . inertia . spin, which no turn about the spin changes */
  for (int d = 0; d < 3; d++)
    turning += dot3(motion->spin, motion->spin) * measures->second_moment[d][d] -
               motion->spin[d] * dot3(measures->second_moment[d], motion->spin);
  return measures->volume * dot3(w, w) / 2 + dot3(w, swirl) + turning / 2;
}

static void leave_out_inner_fluid(const vring_flow *flow, vring_record *row) {
  static const char *const impulses[] = {"impulse_x", "impulse_y", "impulse_z"};
  const vring_domain *domain = &flow->settings->field.domain;
  const double volume = vring_domain_volume(domain);
  double energy = 0;
  double momentum[3] = {0};
  for (int b = 0; b < vring_bodies_of(flow)->count; b++) energy += add_inner_fluid(flow, b, momentum);
  if (flow->rows[VRING_ELEMENTS].total == 0) return; /* it has not been set moving yet */
  vring_record_set(row, "energy", vring_record_get(row, "energy") - energy / (volume > 0 ? volume : 1));
  for (int d = 0; d < (flow->settings->dimension == 3 ? 3 : 2); d++)
    vring_record_set(row, impulses[d],
                     vring_record_get(row, impulses[d]) - momentum[vring_lifted_axis(domain, d)]);
}

static void set_column(vring_record *row, int body, const char *name, double value) {
  char column[32];
  snprintf(column, sizeof column, "body%d_%s", body, name);
  vring_record_set(row, column, value + 0.0); /* with no -0 */
}

vring_status vring_bodies_diagnose(vring_flow *flow, vring_record *row) {
  static const char *const forces[] = {"force_x", "force_y", "force_z"};
  static const char *const torques[] = {"torque_x", "torque_y", "torque_z"};
  const vring_domain *domain = &flow->settings->field.domain;
  const bool is_in_space = flow->settings->dimension == 3;
  vring_load loads[VRING_MOST_BODIES] = {0};
  if (flow->step > 0) TRY(find_loads(flow, loads));
  leave_out_inner_fluid(flow, row);

  for (int b = 0; b < vring_bodies_of(flow)->count; b++) {
    for (int d = 0; d < (is_in_space ? 3 : 2); d++)
      set_column(row, b, forces[d], loads[b].force[vring_lifted_axis(domain, d)]);
    for (int d = 0; d < 3 && is_in_space; d++) set_column(row, b, torques[d], loads[b].torque[d]);
    if (!is_in_space) set_column(row, b, "torque", -loads[b].torque[1]);
  }
  return VRING_OK;
}
