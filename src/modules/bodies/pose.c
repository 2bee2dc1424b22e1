#include "modules/bodies/pose.h"

#include "base/maths.h"
#include "input/blame.h"
#include "input/read_settings.h"
#include "mesh/grid/plane.h"
#include "parallel/blocks.h"

static vring_rotation first_rotation(const vring_body *body) {
  double axis[3] = {body->axis[0], body->axis[1], body->axis[2]};
  if (normalise3(axis) == 0) axis[2] = 1;
  return vring_rotation_of(axis, body->angle);
}

static bool is_same_rotation(vring_rotation one, vring_rotation other) {
  return norm3(vring_rotation_between(one, other).vector) < 1e-9;
}

static vring_status set_key(vring_settings *settings, int index, const char *member, const double *numbers,
                            int count) {
  return vring_settings_replace(settings,
                                &(vring_entry){.key = vring_key_of("body", index, member).text,
                                               .line = VRING_LINE_INHERITED,
                                               .type = count > 1 ? VRING_VALUE_LIST : VRING_VALUE_REAL,
                                               .number = *numbers,
                                               .numbers = numbers,
                                               .count = count > 1 ? count : 0});
}

static vring_status take_center(const vring_body *was, int index, vring_settings *settings) {
  const vring_body *is = &vring_body_tables(settings).items[index];
  const vring_key_name key = vring_key_of("body", index, "center");
  const double slack = 1e-6 * settings->spacing;
  double center[3] = {was->center[0], was->center[1], was->center[2]};
  for (int d = 0; d < 3; d++) center[d] += settings->resumed.time * (was->velocity[d] - is->velocity[d]);
  if (distance3(center, is->center) <= slack) return VRING_OK;
  if (vring_settings_given(settings, key.text) && distance3(was->center, is->center) > slack)
    return BAD_KEY(settings, key.text,
                   "is not where the snapshot has the body, whose wake would be left behind; leave it out");
  return set_key(settings, index, "center", center, settings->dimension);
}

static vring_status take_rotation(const vring_body *was, int index, vring_settings *settings) {
  const vring_body *is = &vring_body_tables(settings).items[index];
  const vring_key_name key = vring_key_of("body", index, "angle");
  const double time = settings->resumed.time;
  vring_rotation turn =
      vring_rotation_product(vring_rotation_of(is->spin, -time),
                             vring_rotation_product(vring_rotation_of(was->spin, time), first_rotation(was)));
  if ((!is->file && is->shape == VRING_SPHERE) || is_same_rotation(turn, first_rotation(is))) return VRING_OK;
  if (vring_settings_given(settings, key.text) && !is_same_rotation(first_rotation(was), first_rotation(is)))
    return BAD_KEY(settings, key.text, "is not how the snapshot has the body turned; leave it out");

  const double angle =
      2 * atan2(settings->dimension == 2 ? turn.vector[2] : normalise3(turn.vector), turn.scalar);
  if (settings->dimension == 3 && norm3(turn.vector) > 0)
    TRY(set_key(settings, index, "axis", turn.vector, 3));
  return set_key(settings, index, "angle", &angle, 1);
}

vring_status vring_bodies_take_poses(const vring_settings *stored, vring_settings *settings) {
  if (vring_body_tables(settings).count < vring_body_tables(stored).count)
    return BAD_KEY(settings, "resume.file",
                   "holds the flow round %d bod%s, but this case has %d; give the [[body]] tables of the run "
                   "that wrote it, in their order",
                   vring_body_tables(stored).count, vring_body_tables(stored).count > 1 ? "ies" : "y",
                   vring_body_tables(settings).count);
  for (int b = 0; b < vring_body_tables(stored).count; b++) {
    TRY(take_center(&vring_body_tables(stored).items[b], b, settings));
    TRY(take_rotation(&vring_body_tables(stored).items[b], b, settings));
  }
  return VRING_OK;
}

static const char group[] = "/body_poses/";

vring_status vring_bodies_write_poses(vring_flow *flow, vring_h5 *snapshot) {
  vring_kinematics states[VRING_MOST_BODIES];
  const vring_boundary now = vring_bodies_now(flow, states);
  TABLE(rows);
  TRY(vring_table_create_blocks(flow->comm, &rows, WIDTH_OF(vring_stored_pose), now.count));
  for (int64_t i = 0; i < rows.count; i++) {
    const vring_body_record *record = vring_body_record_of(flow, (int)(rows.first + i));
    vring_stored_pose *row = (vring_stored_pose *)vring_row(&rows, i);
    *row = (vring_stored_pose){.placement.turn = record->orientation, .driven = record->driven};
    vring_copy_row(row->placement.center, states[rows.first + i].pose.center, 3);
  }
  return vring_h5_write(snapshot, group, &rows, vring_column_of("state", rows.width));
}

vring_status vring_bodies_read_poses(vring_flow *flow, vring_h5 *snapshot) {
  const vring_path name = vring_path_of("%sstate", group);
  int64_t count = 0;
  int width = 0;
  TRY(vring_h5_shape(snapshot, name.text, &count, &width));
  if (count <= 0 || count > VRING_MOST_BODIES) return VRING_OK;
  TABLE(rows);
  TRY(vring_h5_read(snapshot, name.text, WIDTH_OF(vring_stored_pose), &rows));
  return vring_table_look_up_first(flow->comm, &rows, count, &vring_bodies_of(flow)->resumed);
}

/* Before format 7 every motion was steady, and vring_bodies_take_poses has made the keys give it. */
bool vring_bodies_stored_pose(const vring_flow *flow, int body, vring_stored_pose *pose) {
  const vring_table *rows = &vring_bodies_of(flow)->resumed;
  if (body < rows->count) *pose = *(const vring_stored_pose *)vring_row(rows, body);
  if (body < rows->count || rows->count > 0 || !flow->settings->resume_file) return body < rows->count;

  const vring_body *keys = &vring_body_tables(flow->settings).items[body];
  const vring_domain *domain = &flow->settings->field.domain;
  const double time = flow->checkpointed.start_time;
  const vring_rotation turn =
      vring_rotation_product(vring_rotation_of(keys->spin, time), first_rotation(keys));
  double center[3] = {keys->center[0], keys->center[1], keys->center[2]};
  add_scaled3(center, time, keys->velocity);
  *pose = (vring_stored_pose){.placement.turn.scalar = turn.scalar};
  vring_lift_vector(domain, VRING_POLAR, center, pose->placement.center);
  vring_lift_vector(domain, VRING_AXIAL, turn.vector, pose->placement.turn.vector);
  return true;
}
