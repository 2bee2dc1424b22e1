#include "modules/bodies/loads.h"

#include "mesh/grid/plane.h"
#include "modules/bodies/state.h"
#include "modules/stream/stream.h"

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

/* The moment of inertia of the fluid inside, times a vector. */
static void apply_inertia(const vring_solid_measures *measures, const vring_pose *pose,
                          const double vector[3], double product[3]) {
  const double trace =
      measures->second_moment[0][0] + measures->second_moment[1][1] + measures->second_moment[2][2];
  double unturned[3];
  double own[3];
  vring_pose_turn_back(pose, vector, unturned);
  for (int d = 0; d < 3; d++) own[d] = trace * unturned[d] - dot3(measures->second_moment[d], unturned);
  vring_pose_turn(pose, own, product);
}

/* The markers also accelerate the fluid inside, which is no load. Along an endless axis, the pressure
 * gradient that speeds up the stream does a part of that. */
static void add_inertia(const vring_boundary *now, int body, vring_load *load) {
  const vring_solid_measures *measures = &now->measures[body];
  const vring_kinematics *state = &now->states[body];
  double acceleration[3];
  double moment[3];
  double part[3];
  for (int d = 0; d < 3; d++)
    acceleration[d] = state->acceleration[d] - (measures->is_endless[d] ? now->stream_acceleration[d] : 0);
  vring_pose_turn(&state->pose, measures->moment, moment);
  add_scaled3(load->force, measures->volume, acceleration);
  cross3(state->angular_acceleration, moment, part);
  add_scaled3(load->force, 1, part);
  cross3(moment, acceleration, part);
  add_scaled3(load->torque, 1, part);
  apply_inertia(measures, &state->pose, state->angular_acceleration, part);
  add_scaled3(load->torque, 1, part);
}

static vring_status find_loads(vring_flow *flow, const vring_boundary *now, vring_load *loads) {
  const vring_bodies *bodies = vring_bodies_of(flow);
  const vring_domain domain = vring_lift_domain(&flow->settings->field.domain);
  const double volume = vring_domain_volume(&flow->settings->field.domain);
  TRY(vring_boundary_loads(now, flow->comm, flow->settings->field.spacing, loads));
  for (int d = 0; d < 3; d++) {
    if (!vring_axis_is_mirrored(&domain.axis[d])) load_sealing_walls(bodies, d, loads);
    if (volume > 0) unload_sections(bodies, &domain, volume, d, loads);
  }
  for (int b = 0; b < bodies->count; b++) add_inertia(now, b, &loads[b]);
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
static double add_inner_fluid(const vring_flow *flow, const vring_kinematics *state, int body,
                              double momentum[3]) {
  const vring_solid_measures *measures = &vring_bodies_of(flow)->measures[body];
  double stream[3];
  double w[3];
  double moment[3];
  double swirl[3];
  vring_stream_at(flow, flow->time, stream, NULL);
  vring_lift_vector(&flow->settings->field.domain, VRING_POLAR, stream, w);
  subtract3(state->velocity, w, w);
  vring_pose_turn(&state->pose, measures->moment, moment);
  cross3(state->spin, moment, swirl);

  /* Half of x cross omega, which is the impulse in space, misses half that of an endless solid. */
  const double share = flow->settings->dimension == 3 &&
                               (measures->is_endless[0] || measures->is_endless[1] || measures->is_endless[2])
                           ? 0.5
                           : 1;
  add_scaled3(momentum, share * measures->volume, w);
  add_scaled3(momentum, share, swirl);
  double angular_momentum[3];
  apply_inertia(measures, &state->pose, state->spin, angular_momentum);
  return measures->volume * dot3(w, w) / 2 + dot3(w, swirl) + dot3(state->spin, angular_momentum) / 2;
}

static void leave_out_inner_fluid(const vring_flow *flow, const vring_kinematics *states, vring_record *row) {
  static const char *const impulses[] = {"impulse_x", "impulse_y", "impulse_z"};
  const vring_domain *domain = &flow->settings->field.domain;
  const double volume = vring_domain_volume(domain);
  double energy = 0;
  double momentum[3] = {0};
  for (int b = 0; b < vring_bodies_of(flow)->count; b++)
    energy += add_inner_fluid(flow, &states[b], b, momentum);
  if (flow->rows[VRING_ELEMENTS].total == 0) return; /* it has not been set moving yet */
  vring_record_set(row, "energy", vring_record_get(row, "energy") - energy / (volume > 0 ? volume : 1));
  for (int d = 0; d < (flow->settings->dimension == 3 ? 3 : 2); d++)
    vring_record_set(row, impulses[d],
                     vring_record_get(row, impulses[d]) - momentum[vring_lifted_axis(domain, d)]);
}

static void set_column(vring_record *row, int body, const char *name, double value) {
  vring_record_set(row, vring_path_of("body%d_%s", body, name).text, value + 0.0); /* with no -0 */
}

/* The columns are `stem` and then an axis. In the plane an axial vector has one, with no axis. */
static void set_vector(const vring_flow *flow, vring_record *row, int body, const char *stem,
                       vring_symmetry symmetry, const double lifted[3]) {
  double vector[3];
  vring_lift_vector(&flow->settings->field.domain, symmetry, lifted, vector);
  if (symmetry == VRING_AXIAL && flow->settings->dimension == 2) {
    set_column(row, body, stem, vector[2]);
    return;
  }
  for (int d = 0; d < flow->settings->dimension; d++)
    set_column(row, body, vring_path_of("%s%s%c", stem, *stem ? "_" : "", vring_axis_name(d)).text,
               vector[d]);
}

/* The load is the mean over the latest step, so it meets the velocity in the middle of that. */
static double power_of(const vring_kinematics *state, const vring_load *load, double step) {
  return step / 2 *
             (dot3(load->force, state->acceleration) + dot3(load->torque, state->angular_acceleration)) -
         dot3(load->force, state->velocity) - dot3(load->torque, state->spin);
}

vring_status vring_bodies_diagnose(vring_flow *flow, vring_record *row) {
  vring_kinematics states[VRING_MOST_BODIES];
  const vring_boundary now = vring_bodies_now(flow, states);
  vring_load loads[VRING_MOST_BODIES] = {0};
  if (flow->step > 0) TRY(find_loads(flow, &now, loads));
  leave_out_inner_fluid(flow, states, row);

  for (int b = 0; b < now.count; b++) {
    set_vector(flow, row, b, "force", VRING_POLAR, loads[b].force);
    set_vector(flow, row, b, "torque", VRING_AXIAL, loads[b].torque);
  }
  for (int b = 0; b < now.count; b++) {
    double turn[3];
    vring_rotation_vector(vring_body_record_of(flow, b)->orientation, turn);
    set_vector(flow, row, b, "", VRING_POLAR, states[b].pose.center);
    set_vector(flow, row, b, "angle", VRING_AXIAL, turn);
    set_vector(flow, row, b, "velocity", VRING_POLAR, states[b].velocity);
    set_vector(flow, row, b, "spin", VRING_AXIAL, states[b].spin);
    set_column(row, b, "power",
               power_of(&states[b], &loads[b], vring_bodies_of(flow)->checkpointed.duration));
  }
  return VRING_OK;
}
