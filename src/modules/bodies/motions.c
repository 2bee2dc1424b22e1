#include "modules/bodies/motions.h"

#include "input/blame.h"
#include "input/data/series.h"
#include "mesh/grid/plane.h"
#include "modules/bodies/pose.h"
#include "parallel/blocks.h"

static const vring_body *keys_of(const vring_flow *flow, int body) {
  return &vring_body_tables(flow->settings).items[body];
}

static vring_offset lift_offset(const vring_flow *flow, const vring_offset *offset) {
  vring_offset lifted;
  vring_lift_vector(&flow->settings->field.domain, VRING_POLAR, offset->shift, lifted.shift);
  vring_lift_vector(&flow->settings->field.domain, VRING_AXIAL, offset->turn, lifted.turn);
  return lifted;
}

/* amplitude sin(angular_frequency t + phase) */
typedef struct {
  vring_offset amplitude;
  double angular_frequency, phase;
} wave;

static int wave_count(const vring_body *body) { return body->heave.count + body->pitch.count; }

/* The rows of the heave, and then those of the pitch. */
static wave wave_of(const vring_flow *flow, const vring_body *body, int n) {
  const bool heaves = n < body->heave.count;
  const ptrdiff_t width = heaves ? flow->settings->dimension + 2 : 3;
  const double *row =
      heaves ? body->heave.values + n * width : body->pitch.values + (n - body->heave.count) * width;
  vring_offset amplitude = {0};
  if (heaves) vring_copy_row(amplitude.shift, row, flow->settings->dimension);
  if (!heaves) add_scaled3(amplitude.turn, *row, body->axis);
  return (wave){lift_offset(flow, &amplitude), 2 * M_PI * row[width - 2], row[width - 1]};
}

int vring_drive_call(const vring_drive *drive, double time, vring_offset *offset) {
  vring_offset found = {0};
  const int code = drive->function(drive->context, time, found.shift,
                                   found.turn + (drive->flow->settings->dimension == 2 ? 2 : 0));
  *offset = lift_offset(drive->flow, &found);
  return code != 0 ? code : is_valid_input(norm3(found.shift) + norm3(found.turn)) ? 0 : -1;
}

/* A body stays where it was while it has no function, or one that has failed. */
static vring_offset driven_offset(const vring_drive *drive, double time) {
  vring_bodies *bodies = vring_bodies_of(drive->flow);
  vring_offset offset;
  if (drive->function && bodies->failure.body == 0) {
    bodies->failure.code = vring_drive_call(drive, time, &offset);
    if (bodies->failure.code == 0) return offset;
    bodies->failure.body = drive->body + 1;
    bodies->failure.time = time;
  }
  return vring_body_record_of(drive->flow, drive->body)->driven;
}

vring_status vring_motions_status(const vring_flow *flow) {
  const vring_bodies *bodies = vring_bodies_of(flow);
  if (bodies->failure.body == 0) return VRING_OK;
  if (bodies->failure.code == -1)
    return FAIL("the motion of body.%d is not finite at t = %g", bodies->failure.body - 1,
                bodies->failure.time);
  return FAIL("the motion of body.%d failed on rank %d at t = %g, with the code %d", bodies->failure.body - 1,
              flow->comm->rank, bodies->failure.time, bodies->failure.code);
}

static void follow_with(const vring_offset *offset, vring_placement *placement) {
  add_scaled3(placement->center, 1, offset->shift);
  placement->turn = vring_rotation_product(vring_rotation_of(offset->turn, 1), placement->turn);
}

/* All but `center` and `angle`. */
static vring_placement given_placement(const vring_drive *drive, double time) {
  const vring_body *body = keys_of(drive->flow, drive->body);
  const vring_motion *motion = &vring_bodies_of(drive->flow)->motions[drive->body];
  vring_placement placement = {.turn.scalar = 1};
  vring_offset offset = {0};
  for (int n = 0; n < wave_count(body); n++) {
    const wave one = wave_of(drive->flow, body, n);
    const double share = sin(one.angular_frequency * time + one.phase);
    add_scaled3(offset.shift, share, one.amplitude.shift);
    add_scaled3(offset.turn, share, one.amplitude.turn);
  }
  follow_with(&offset, &placement);

  offset = (vring_offset){0};
  add_scaled3(offset.shift, time, motion->velocity);
  add_scaled3(offset.turn, time, motion->spin);
  follow_with(&offset, &placement);

  if (drive->path.knots.count > 0) { /* the differences at its end look a little past it */
    const double last = vring_spline_end(&drive->path) + 4 * motion->short_time;
    vring_spline_at(&drive->path, fmin(time, last), (double *)&offset, NULL);
    follow_with(&offset, &placement);
  }
  offset = driven_offset(drive, time);
  follow_with(&offset, &placement);
  return placement;
}

static vring_placement place_body(const void *context, double time) {
  const vring_drive *drive = context;
  const vring_body_record *record = vring_body_record_of(drive->flow, drive->body);
  vring_placement placement = given_placement(drive, time);
  for (int d = 0; d < 3; d++) placement.center[d] += record->reference.center[d] - record->given.center[d];
  placement.turn = vring_rotation_between(record->given.turn, placement.turn);
  return placement;
}

/* From three points in each piece, which misses little of a cubic. */
static void add_path_limits(const vring_spline *path, vring_motion_limits *limits) {
  vring_bounds ranges[2] = {VRING_NO_BOUNDS, VRING_NO_BOUNDS};
  double rates[2] = {0};
  double accelerations[2] = {0};
  for (int64_t n = 0; n < 3 * path->knots.count - 2; n++) {
    const double *knot = vring_row(&path->knots, n / 3);
    const double time = n % 3 == 0 ? *knot : *knot + (double)(n % 3) / 3 * (knot[path->knots.width] - *knot);
    double values[2][3];
    double slopes[2][3];
    vring_spline_at(path, time, (double *)values, (double *)slopes);
    for (ptrdiff_t v = 0; v < 2; v++) {
      vring_bounds_include(values[v], &ranges[v]);
      rates[v] = fmax(rates[v], norm3(slopes[v]));
      accelerations[v] = fmax(accelerations[v], norm3(knot + 1 + path->components + 3 * v));
    }
  }
  limits->speed += rates[0];
  limits->turning_rate += rates[1];
  for (int v = 0; v < 2; v++)
    if (rates[v] > 0)
      limits->angular_frequency = fmax(limits->angular_frequency, accelerations[v] / rates[v]);
  for (int d = 0; d < 3; d++) {
    limits->travel[d] += ranges[0].high[d] - ranges[0].low[d];
    limits->swing[d] += ranges[1].high[d] - ranges[1].low[d];
  }
}

static vring_motion_limits limits_of(const vring_drive *drive) {
  const vring_body *body = keys_of(drive->flow, drive->body);
  vring_motion_limits limits = {0};
  for (int n = 0; n < wave_count(body); n++) {
    const wave one = wave_of(drive->flow, body, n);
    limits.speed += one.angular_frequency * norm3(one.amplitude.shift);
    limits.turning_rate += one.angular_frequency * norm3(one.amplitude.turn);
    limits.angular_frequency = fmax(limits.angular_frequency, one.angular_frequency);
    for (int d = 0; d < 3; d++) {
      limits.travel[d] += 2 * fabs(one.amplitude.shift[d]);
      limits.swing[d] += 2 * fabs(one.amplitude.turn[d]);
    }
  }
  if (drive->path.knots.count > 0) add_path_limits(&drive->path, &limits);
  return limits;
}

static bool numbers_match(const double *one, const double *other, int64_t count) {
  for (int64_t i = 0; i < count; i++)
    if (one[i] != other[i]) return false;
  return true;
}

static bool has_offset(const vring_body_record *record) {
  return record->is_driven != 0 || norm3(record->driven.shift) + norm3(record->driven.turn) > 0;
}

static bool are_twins(const vring_flow *flow, int one, int other) {
  const vring_body *a = keys_of(flow, one);
  const vring_body *b = keys_of(flow, other);
  const vring_bodies *bodies = vring_bodies_of(flow);
  const vring_table *paths[2] = {&bodies->drives[one].path.knots, &bodies->drives[other].path.knots};
  const bool turns = bodies->motions[one].limits.turning_rate + norm3(a->spin) > 0;
  return !bodies->motions[other].is_unknown && !has_offset(vring_body_record_of(flow, other)) &&
         a->heave.count == b->heave.count && a->pitch.count == b->pitch.count &&
         paths[0]->count == paths[1]->count &&
         numbers_match(a->heave.values, b->heave.values,
                       (int64_t)a->heave.count * (flow->settings->dimension + 2)) &&
         numbers_match(a->pitch.values, b->pitch.values, (int64_t)a->pitch.count * 3) &&
         numbers_match(paths[0]->values, paths[1]->values, paths[0]->count * paths[0]->width) &&
         numbers_match(a->velocity, b->velocity, 3) && numbers_match(a->spin, b->spin, 3) &&
         (a->pitch.count == 0 || numbers_match(a->axis, b->axis, 3)) &&
         (!turns || numbers_match(a->center, b->center, 3));
}

void vring_motion_describe(const vring_flow *flow, int body) {
  const vring_settings *settings = flow->settings;
  const vring_body *keys = keys_of(flow, body);
  const vring_body_record *record = vring_body_record_of(flow, body);
  const vring_drive *drive = &vring_bodies_of(flow)->drives[body];
  vring_motion *motion = &vring_bodies_of(flow)->motions[body];
  *motion = (vring_motion){.is_round = !keys->file && keys->shape == VRING_SPHERE,
                           .reach = VRING_NO_BOUNDS,
                           .short_time = 0.005 * square(settings->spacing) / settings->viscosity};
  vring_copy_row(motion->center, record->reference.center, 3);
  vring_lift_vector(&settings->field.domain, VRING_POLAR, keys->velocity, motion->velocity);
  vring_lift_vector(&settings->field.domain, VRING_AXIAL, keys->spin, motion->spin);
  motion->is_unknown = drive->function || record->is_driven != 0;
  if (wave_count(keys) == 0 && !keys->path && !motion->is_unknown && !has_offset(record)) return;

  motion->place = place_body;
  motion->context = drive;
  motion->limits = limits_of(drive);
  for (int n = 0; n < wave_count(keys); n++) /* which matters only on a grid that the guard would refuse */
    motion->short_time = fmin(motion->short_time, 0.01 / wave_of(flow, keys, n).angular_frequency);
  motion->twin = body + 1;
  for (int other = body - 1; other >= 0 && !motion->is_unknown && !has_offset(record); other--)
    if (are_twins(flow, body, other)) motion->twin = other + 1;
}

static vring_status read_paths(vring_flow *flow) {
  const vring_settings *settings = flow->settings;
  vring_table *paths = &vring_bodies_of(flow)->paths;
  for (int b = 0; b < vring_body_tables(settings).count; b++) {
    if (!keys_of(flow, b)->path) continue;
    TABLE(rows);
    TRY(vring_settings_blame_file(settings, vring_key_of("body", b, "path").text,
                                  vring_series_read(keys_of(flow, b)->path, VRING_READ_PATH,
                                                    settings->dimension, &flow->notices, &rows)));
    for (int64_t i = 0; i < rows.count; i++) {
      const struct {
        double body, time;
        vring_offset offset;
      } row = {b, *vring_row(&rows, i), lift_offset(flow, (const vring_offset *)(vring_row(&rows, i) + 1))};
      vring_table_append(paths, &row);
    }
  }
  return vring_table_status(paths);
}

static vring_status make_drives(vring_flow *flow) {
  vring_bodies *bodies = vring_bodies_of(flow);
  TABLE(all);
  bodies->count = vring_body_tables(flow->settings).count;
  if (bodies->paths.total > 0)
    TRY(vring_table_look_up_first(flow->comm, &bodies->paths, bodies->paths.total, &all));
  for (int64_t b = 0, next = 0; b < bodies->count; b++) {
    vring_drive *drive = &bodies->drives[b];
    const int64_t first = next;
    drive->flow = flow;
    drive->body = (int)b;
    while (next < all.count && *vring_row(&all, next) == (double)b) next++;
    if (next > first)
      TRY(vring_spline_create(vring_row(&all, first) + 1, next - first, all.width, WIDTH_OF(vring_offset),
                              &drive->path));
  }
  return VRING_OK;
}

/* A body that resumes starts where the snapshot has it, whatever its keys now give. */
static void fix_reference(vring_flow *flow, int body, const vring_stored_pose *stored) {
  const vring_settings *settings = flow->settings;
  vring_body_record *record = vring_body_record_of(flow, body);
  const vring_drive *drive = &vring_bodies_of(flow)->drives[body];
  const vring_motion *motion = &vring_bodies_of(flow)->motions[body];
  const double start = flow->checkpointed.start_time;
  if (stored) record->driven = stored->driven;
  vring_motion_describe(flow, body);
  const vring_placement given = given_placement(drive, start);
  record->given = motion->place ? given : (vring_placement){.turn.scalar = 1};

  double turn[3];
  vring_placement *reference = &record->reference;
  vring_lift_vector(&settings->field.domain, VRING_POLAR, keys_of(flow, body)->center, reference->center);
  vring_lift_vector(&settings->field.domain, VRING_AXIAL, keys_of(flow, body)->axis, turn);
  reference->turn = vring_rotation_of(turn, keys_of(flow, body)->angle);
  add_scaled3(reference->center, 1, record->given.center);
  reference->turn = vring_rotation_product(record->given.turn, reference->turn);
  if (stored) {
    for (int d = 0; d < 3; d++)
      reference->center[d] = stored->placement.center[d] - (given.center[d] - record->given.center[d]);
    reference->turn = vring_rotation_product(vring_rotation_between(given.turn, record->given.turn),
                                             stored->placement.turn);
  }
  vring_motion_describe(flow, body);
}

vring_status vring_motions_create(vring_flow *flow) {
  vring_bodies *bodies = vring_bodies_of(flow);
  bodies->paths.width = 2 + WIDTH_OF(vring_offset);
  TRY(ON_ROOT(flow->comm, read_paths(flow)));
  TRY(vring_table_balance(flow->comm, &bodies->paths));
  TRY(make_drives(flow));
  TRY(vring_motions_admit_end(flow, flow->time));
  TRY(vring_table_create(&bodies->records, WIDTH_OF(vring_body_record), bodies->count));
  for (int b = 0; b < bodies->count; b++) {
    vring_stored_pose stored;
    fix_reference(flow, b, vring_bodies_stored_pose(flow, b, &stored) ? &stored : NULL);
  }
  vring_motions_record(flow, 0);
  return VRING_OK;
}

vring_status vring_motions_create_steady(vring_flow *flow) {
  vring_bodies *bodies = vring_bodies_of(flow);
  TRY(make_drives(flow));
  TRY(vring_table_create(&bodies->records, WIDTH_OF(vring_body_record), bodies->count));
  for (int b = 0; b < bodies->count; b++) fix_reference(flow, b, NULL);
  vring_motions_record(flow, 0);
  return VRING_OK;
}

vring_status vring_motions_connect(vring_flow *flow) {
  TRY(make_drives(flow));
  if (vring_bodies_of(flow)->records.count != vring_bodies_of(flow)->count)
    return REFUSE("the checkpoint's table of the bodies' motions is damaged");
  for (int b = 0; b < vring_bodies_of(flow)->count; b++) vring_motion_describe(flow, b);
  return VRING_OK;
}

static double fastest_of(const vring_motion *motion, const double of_center[3], const double of_turn[3]) {
  return norm3(of_center) + motion->radius * norm3(of_turn);
}

static void note_driving(const vring_motion *motion, double step, vring_body_record *record) {
  const vring_kinematics *state = &record->state;
  const double speed = fastest_of(motion, state->velocity, state->spin);
  record->top_speed = fmax(record->top_speed, speed);
  record->top_acceleration =
      fmax(record->top_acceleration, fastest_of(motion, state->acceleration, state->angular_acceleration));
  record->distance += speed * step;
  record->farthest = fmax(record->farthest, fastest_of(motion, record->driven.shift, record->driven.turn));
}

void vring_motions_record(const vring_flow *flow, double step) {
  const vring_bodies *bodies = vring_bodies_of(flow);
  for (int b = 0; b < bodies->count; b++) {
    vring_body_record *record = vring_body_record_of(flow, b);
    const vring_kinematics before = record->state;
    vring_kinematics *state = &record->state;
    record->driven = driven_offset(&bodies->drives[b], flow->time);
    record->orientation =
        vring_rotation_product(place_body(&bodies->drives[b], flow->time).turn, record->reference.turn);
    *state = vring_motion_state(&bodies->motions[b], flow->time);
    for (int d = 0; d < 3 && step > 0; d++) {
      state->acceleration[d] = (state->velocity[d] - before.velocity[d]) / step;
      state->angular_acceleration[d] = (state->spin[d] - before.spin[d]) / step;
    }
    if (bodies->drives[b].function) note_driving(&bodies->motions[b], step, record);
  }
}

vring_status vring_motions_admit_end(const vring_flow *flow, double time) {
  for (int b = 0; b < vring_bodies_of(flow)->count; b++) {
    const vring_spline *path = &vring_bodies_of(flow)->drives[b].path;
    const vring_key_name key = vring_key_of("body", b, "path");
    vring_path cause;
    if (path->knots.count > 0 &&
        !vring_series_covers(vring_spline_time(path, 0), vring_spline_end(path), flow->time, time, &cause))
      return flow->budget.under_way ? FAIL("%s %s", key.text, cause.text)
                                    : BAD_KEY(flow->settings, key.text, "%s", cause.text);
  }
  return VRING_OK;
}

/* A body may cross little more than a spacing in a step, even from rest. An automatic step also takes 1/126
 * of a period, but a brief ramp does not make it far shorter than the time of diffusion over a spacing. */
double vring_motions_longest_step(const vring_flow *flow, bool is_automatic) {
  const double most_move = 1.4 * flow->settings->spacing;
  const double most_phase = 0.05;
  double longest = INFINITY;
  for (int b = 0; b < vring_bodies_of(flow)->count; b++) {
    const vring_motion *motion = &vring_bodies_of(flow)->motions[b];
    const vring_body_record *record = vring_body_record_of(flow, b);
    if (!motion->place) continue;
    const double speed = fmax(vring_body_unsteady_speed(motion), record->top_speed);
    longest = fmin(longest, most_move / fmax(speed, sqrt(most_move * record->top_acceleration)));
    if (!is_automatic) continue;
    const double frequency =
        fmax(motion->limits.angular_frequency, record->top_acceleration / record->top_speed);
    const bool has_waves_alone = !motion->is_unknown && !keys_of(flow, b)->path;
    longest = fmin(longest, fmax(most_phase / frequency, has_waves_alone ? 0 : 4 * motion->short_time));
  }
  return longest;
}

/* This module only tells the rest of vring that some body moves unsteadily. */
static bool any_is_unsteady(const vring_flow *flow) {
  for (int b = 0; b < vring_bodies_of(flow)->count; b++)
    if (vring_bodies_of(flow)->motions[b].place) return true;
  return false;
}

const vring_module vring_unsteady_bodies_module = {.traits = VRING_IS_UNSTEADY, .is_active = any_is_unsteady};
