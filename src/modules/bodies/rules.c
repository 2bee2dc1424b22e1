#include "modules/bodies/rules.h"

#include "elements/grid/meshing.h"
#include "input/blame.h"
#include "input/idle_keys.h"
#include "input/read_settings.h"
#include "input/rules.h"
#include "modules/bodies/state.h"

static vring_status shape_rules(vring_settings *settings, int index) {
  static const char *const measures[] = {[VRING_SPHERE] = "radius", [VRING_BOX] = "size", "scale"};
  static const char *const nouns[] = {[VRING_SPHERE] = "a sphere", [VRING_BOX] = "a box", "a file"};
  enum { FROM_FILE = 2 };
  vring_body *body = &vring_body_tables(settings).items[index];
  const vring_key_name shape = vring_key_of("body", index, "shape");
  const vring_key_name file = vring_key_of("body", index, "file");
  TRY(vring_rules_one_of(settings, shape.text, file.text));
  if (!vring_settings_given(settings, file.text)) body->file = NULL;
  if (!body->file && !vring_settings_given(settings, shape.text))
    return BAD_KEY(settings, shape.text, "is missing; give \"sphere\" or \"box\", or a file");

  const int own = body->file ? FROM_FILE : (int)body->shape;
  for (int m = 0; m < LENGTH(measures); m++) {
    const vring_key_name measure = vring_key_of("body", index, measures[m]);
    if (m != own && vring_settings_given(settings, measure.text))
      return BAD_KEY(settings, measure.text, "is for %s, but this is %s; remove it", nouns[m], nouns[own]);
    if (m == own && m != FROM_FILE && !vring_settings_given(settings, measure.text))
      return BAD_KEY(settings, measure.text, "is missing; %s needs it", nouns[m]);
  }
  if (body->file) return vring_settings_default(settings, vring_key_of("body", index, "scale").text, "1");
  body->scale = 1;
  return VRING_OK;
}

static vring_status wave_rules(const vring_settings *settings, int index, const char *member, vring_list rows,
                               ptrdiff_t width) {
  enum { MOST_ROWS = 1000 };
  const vring_key_name key = vring_key_of("body", index, member);
  if (rows.count > MOST_ROWS)
    return BAD_KEY(settings, key.text, "has %d rows; the limit is %d", rows.count, MOST_ROWS);
  for (int r = 0; r < rows.count; r++)
    if (!(rows.values[(r + 1) * width - 2] > 0))
      return BAD_KEY(settings, key.text,
                     "has the frequency %g, which must be positive; it is the last but one in a row",
                     rows.values[(r + 1) * width - 2]);
  return VRING_OK;
}

vring_status vring_body_rules(vring_settings *settings) {
  TRY(vring_meshing_require(settings, "a [[body]]"));
  for (int b = 0; b < vring_body_tables(settings).count; b++) {
    vring_body *body = &vring_body_tables(settings).items[b];
    const vring_key_name axis = vring_key_of("body", b, "axis");
    TRY(shape_rules(settings, b));
    TRY(wave_rules(settings, b, "heave", body->heave, settings->dimension + 2));
    TRY(wave_rules(settings, b, "pitch", body->pitch, 3));
    if (!vring_settings_given(settings, axis.text)) body->axis[2] = 1;
    if (normalise3(body->axis) == 0)
      return BAD_KEY(settings, axis.text, "is zero; give a direction, such as [0, 0, 1]");
  }

  if (settings->viscosity == 0)
    return BAD_KEY(
        settings, "viscosity",
        "is 0, but the fluid sticks to a [[body]] only by its viscosity. Give it one: the speed times "
        "the body's size over the Reynolds number. For a wall that it slips along, use a [[mirror]]");
  return VRING_OK;
}

void vring_bodies_note_idle_keys(vring_flow *flow) {
  for (int b = 0; b < vring_body_tables(flow->settings).count; b++) {
    const vring_body *body = &vring_body_tables(flow->settings).items[b];
    const vring_key_site at = {flow->settings, &flow->notices, "body", b};
    vring_note_if_idle(at, "angle", body->angle != 0 && !body->file && body->shape == VRING_SPHERE,
                       "the body is round");
    vring_note_if_idle(at, "axis", body->angle == 0 && body->pitch.count == 0,
                       "it is only the axis of body.angle, which is 0, and of body.pitch");
  }
}
