#include "elements/flow/stored.h"

#include "elements/flow/hooks.h"

static const vring_member flow_members[] = {
    STORED("start_time", vring_flow, start_time),
    STORED("longest_step", vring_flow, longest_step),
    STORED("log_slowdown", vring_flow, log_slowdown),
    STORED("exhausted", vring_flow, is_exhausted),
    STORED("expected_count", vring_flow, expected_count),
    STORED("first_initial_tracer", vring_flow, first_initial_tracer),
    STORED("radius", vring_flow, radius),
    STORED("least_norm", vring_flow, least_norm),
    STORED("is_field", vring_flow, is_field),
    STORED("peak_strength", vring_flow, peak_strength),
    STORED("enstrophy_lost", vring_flow, enstrophy_lost),
    STORED("budget.duration", vring_flow, budget.duration),
    STORED("budget.energy", vring_flow, budget.energy),
    MEMBER("box.first[0]", vring_flow, solver.checkpointed.first[0]),
    MEMBER("box.first[1]", vring_flow, solver.checkpointed.first[1]),
    MEMBER("box.first[2]", vring_flow, solver.checkpointed.first[2]),
    MEMBER("box.nodes[0]", vring_flow, solver.checkpointed.nodes[0]),
    MEMBER("box.nodes[1]", vring_flow, solver.checkpointed.nodes[1]),
    MEMBER("box.nodes[2]", vring_flow, solver.checkpointed.nodes[2]),
    STORED("error_length", vring_flow, error_length),
    STORED("error_strength", vring_flow, error_strength),
    STORED("turning.fastest", vring_flow, rotation_rate.fastest),
    STORED("turning.typical", vring_flow, rotation_rate.typical),
    STORED("turning_wait", vring_flow, rotation_interval),
    STORED("turning_due", vring_flow, rotation_due_step),
    STORED("turning_count", vring_flow, rotation_measured_count),
    STORED("watch.step", vring_flow, guard.step),
    STORED("watch.size", vring_flow, guard.size),
    STORED("watch.peak", vring_flow, guard.peak),
    STORED("watch.latest_size", vring_flow, guard.latest_size),
    STORED("watch.first_size", vring_flow, guard.first_size),
    STORED("watch.first_circulation", vring_flow, guard.first_circulation),
    STORED("watch.centre[0]", vring_flow, guard.centre[0]),
    STORED("watch.centre[1]", vring_flow, guard.centre[1]),
    STORED("watch.centre[2]", vring_flow, guard.centre[2]),
    STORED("watch.first_impulse[0]", vring_flow, guard.first_impulse[0]),
    STORED("watch.first_impulse[1]", vring_flow, guard.first_impulse[1]),
    STORED("watch.first_impulse[2]", vring_flow, guard.first_impulse[2]),
    STORED("watch.first_energy", vring_flow, guard.first_energy),
    STORED("watch.least_energy", vring_flow, guard.least_energy),
    STORED("watch.energy_scale", vring_flow, guard.energy_scale),
    STORED("watch.first_step", vring_flow, guard.first_step),
    STORED("watch.warned", vring_flow, guard.warned),
    STORED("watch.blown_up", vring_flow, guard.has_blown_up),
    STORED("watch.checked_at", vring_flow, guard.checked_at),
    STORED("watch.is_lost", vring_flow, guard.is_distrusted),
    STORED("watch.trusted_until", vring_flow, guard.trusted_until),
    STORED("watch.resolved_at", vring_flow, guard.resolved_at),
    STORED("watch.first_speed", vring_flow, guard.first_speed),
    STORED("watch.is_stale", vring_flow, guard.is_stale),
    {0}};

void vring_flow_save(const vring_flow *flow, vring_record *record) {
  vring_members_save(flow_members, flow, record);
  for (int m = 0; vring_modules[m]; m++)
    vring_members_save(vring_modules[m]->members, flow->module_states[m], record);
  vring_members_save(flow->kind->members, flow->state, record);
}

vring_status vring_flow_load(vring_flow *flow, const vring_record *record) {
  TRY(vring_members_load(flow_members, flow, record));
  for (int m = 0; vring_modules[m]; m++) {
    const vring_module *module = vring_modules[m];
    if (module->keys.name && !vring_module_is_given(flow->settings, module)) continue;
    TRY(vring_members_load(module->members, flow->module_states[m], record));
  }
  return vring_members_load(flow->kind->members, flow->state, record);
}
