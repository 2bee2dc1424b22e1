#include "modules/bodies/driven.h"

#include "modules/bodies/checks.h"
#include "modules/bodies/motions.h"
#include "modules/bodies/start.h"

static bool is_active(const vring_flow *flow) {
  for (int b = 0; b < vring_bodies_of(flow)->count; b++)
    if (vring_bodies_of(flow)->motions[b].is_unknown) return true;
  return false;
}

static double distance_between(const vring_motion *motion, const vring_offset *one,
                               const vring_offset *other) {
  const vring_rotation turn =
      vring_rotation_between(vring_rotation_of(one->turn, 1), vring_rotation_of(other->turn, 1));
  return distance3(one->shift, other->shift) + 2 * motion->radius * norm3(turn.vector);
}

static vring_status admit_function(const vring_flow *flow, const vring_drive *drive) {
  const vring_body_record *record = vring_body_record_of(flow, drive->body);
  if (record->is_joined != 0)
    return REFUSE("body.%d touches another body, so it cannot move alone; make them one body", drive->body);
  vring_offset offset;
  if (vring_drive_call(drive, flow->time, &offset) != 0)
    return REFUSE("the motion of body.%d has failed, or is not finite, at t = %g", drive->body, flow->time);
  const double jump =
      distance_between(&vring_bodies_of(flow)->motions[drive->body], &record->driven, &offset);
  if (jump <= 0.01 * flow->settings->spacing) return VRING_OK;
  return REFUSE(
      "the motion of body.%d jumps by %.3g at t = %g. It must start where the body is, which is at no "
      "displacement and no turn unless an earlier function moved it. Put its first value into center and "
      "angle, and subtract that",
      drive->body, jump, flow->time);
}

vring_status vring_body_drive(vring_flow *flow, int body, vring_body_motion *function, void *context) {
  vring_bodies *bodies = vring_bodies_of(flow);
  if (body < 0 || body >= bodies->count)
    return REFUSE("there is no body %d; this case has %d", body, bodies->count);
  vring_drive drive = bodies->drives[body];
  drive.function = function;
  drive.context = context;
  drive.is_set = true;
  TRY(vring_agree(flow->comm, function ? admit_function(flow, &drive) : VRING_OK));

  bodies->drives[body] = drive;
  if (!function || bodies->motions[body].is_unknown) return VRING_OK;
  for (int b = 0; b < bodies->count; b++) vring_motion_describe(flow, b);
  return vring_bodies_survey(flow);
}

static vring_status admit_step(const vring_flow *flow) {
  for (int b = 0; b < vring_bodies_of(flow)->count; b++)
    if (vring_body_record_of(flow, b)->is_driven != 0 && !vring_bodies_of(flow)->drives[b].is_set)
      return REFUSE(
          "body.%d was moved by a function, which a checkpoint does not hold. Set it again before the first "
          "step, from Python or C; or set none, to go on without it",
          b);
  return VRING_OK;
}

/* A function that comes or goes changes the body's velocity at once. */
static vring_status before_step(vring_flow *flow) {
  bool has_changed = false;
  for (int b = 0; b < vring_bodies_of(flow)->count; b++) {
    vring_body_record *record = vring_body_record_of(flow, b);
    const bool is_driven = vring_bodies_of(flow)->drives[b].function != NULL;
    has_changed |= is_driven != (record->is_driven != 0);
    record->is_driven = is_driven;
  }
  if (!has_changed) return VRING_OK;
  flow->starts_impulsively = true;
  vring_motions_record(flow, 0);
  return vring_motions_status(flow);
}

/* The differences for the velocity look a little ahead. One of their moves that dwarfs the others is a jump.
 * Returns that, or 0. A function that fails there is reported as they are taken. */
static double jump_ahead(const vring_flow *flow, int body, vring_offset offset) {
  const vring_motion *motion = &vring_bodies_of(flow)->motions[body];
  double largest = 0;
  double sum = 0;
  for (int k = 1; k <= 4; k++) {
    const vring_offset before = offset;
    if (vring_drive_call(&vring_bodies_of(flow)->drives[body], flow->time + k * motion->short_time,
                         &offset) != 0)
      return 0;
    largest = fmax(largest, distance_between(motion, &before, &offset));
    sum += distance_between(motion, &before, &offset);
  }
  return largest > 0.2 * flow->settings->spacing + 8 * (sum - largest) ? largest : 0;
}

/* Runs before the bodies' own hook, so the records are still those of the step before. */
static vring_status check_step(const vring_flow *flow, int body, const vring_offset *offset) {
  const vring_motion *motion = &vring_bodies_of(flow)->motions[body];
  const vring_body_record *record = vring_body_record_of(flow, body);
  const double move = distance_between(motion, &record->driven, offset);
  const double expected = fmax(2 * record->top_speed * flow->latest_step, flow->settings->spacing);
  const double jump = move > expected ? move : jump_ahead(flow, body, *offset);
  if (jump > 0)
    return FAIL("the motion of body.%d jumps by %.3g at about t = %g; make it smooth, or time.step shorter",
                body, jump, flow->time);
  return vring_body_check_driving(flow, body, &record->driven, offset) == VRING_OK ? VRING_OK : VRING_FAILED;
}

static vring_status after_step(vring_flow *flow) {
  const vring_bodies *bodies = vring_bodies_of(flow);
  double extremes[2] = {0};
  for (int b = 0; b < bodies->count; b++) {
    vring_offset offset;
    if (!bodies->drives[b].function) continue;
    if (vring_drive_call(&bodies->drives[b], flow->time, &offset) != 0)
      return FAIL("the motion of body.%d has failed, or is not finite, at t = %g", b, flow->time);
    TRY(check_step(flow, b, &offset));
    for (int d = 0; d < 3; d++)
      extremes[0] +=
          sqrt(2 + 3 * b + d) * (offset.shift[d] + M_E * bodies->motions[b].radius * offset.turn[d]);
  }
  extremes[1] = -extremes[0];
  TRY(vring_max(flow->comm, extremes, 2));
  return extremes[0] + extremes[1] <= 1e-9 * flow->settings->spacing
             ? VRING_OK
             : FAIL("the ranks' functions move a body differently at t = %g; all must give the same motion",
                    flow->time);
}

const vring_module vring_driven_bodies_module = {
    .traits = VRING_DRIVES_FLOW,
    .is_active = is_active,
    .admit_step = admit_step,
    .before_step = before_step,
    .after_step = after_step,
};
