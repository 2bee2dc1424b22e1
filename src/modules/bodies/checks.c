#include "modules/bodies/checks.h"

#include "input/blame.h"
#include "mesh/grid/plane.h"
#include "mesh/solver/box.h"
#include "modules/stream/stream.h"

static const double fewest_spacings = 2, most_spacings = 4000; /* across a body that is in scale */

/* The variance of the vorticity's position. Vorticity close to a mirror, such as half a ring, is measured
 * together with its image. */
static double variance_with_images(const vring_axis *axis, double mean, double variance) {
  const double gap2 = vring_axis_is_mirrored(axis) ? square(mean - vring_axis_mirror(axis)) : 0;
  return gap2 < 6 * variance ? variance + gap2 : variance;
}

vring_status vring_vorticity_radius(vring_flow *flow, double *radius) {
  const vring_table *rows = &flow->rows[VRING_ELEMENTS];
  const int dimension = flow->settings->dimension;
  const int components = vring_space_components(flow->settings->space);
  const double *origin = vring_body_tables(flow->settings).items->center;
  struct {
    double size, arm[3], arm2[3];
  } sums = {0};
  for (int64_t i = 0; i < rows->count; i++) {
    const double *row = vring_row(rows, i);
    const double size = sqrt(dot(row + dimension, row + dimension, components));
    sums.size += size;
    for (int d = 0; d < dimension; d++) {
      sums.arm[d] += size * (row[d] - origin[d]);
      sums.arm2[d] += size * square(row[d] - origin[d]);
    }
  }
  TRY(vring_sum(flow->comm, (double *)&sums, WIDTH_OF(sums)));

  double radius2 = 0;
  for (int d = 0; d < 3 && sums.size > 0; d++) {
    const double mean = sums.arm[d] / sums.size;
    radius2 += variance_with_images(&flow->settings->field.domain.axis[d], origin[d] + mean,
                                    fmax(sums.arm2[d] / sums.size - square(mean), 0));
  }
  *radius = sqrt(radius2);
  return VRING_OK;
}

/* Millimetres for metres, or the reverse, if that would fit; else the power of 10 that does. */
static void suggest_scale(const vring_settings *settings, int index, double length, vring_text *text) {
  const bool is_large = length > fewest_spacings * settings->spacing;
  const vring_body *body = &vring_body_tables(settings).items[index];
  const double usual_spacings = 32;
  const double usual = is_large ? 1e-3 : 1e3;
  const double spacings = usual * length / settings->spacing;
  const bool is_usual = spacings >= fewest_spacings && spacings <= most_spacings;
  if (!body->file) {
    vring_text_add(text, "A grid.spacing of %.3g would suit it", length / usual_spacings);
    return;
  }
  vring_text_add(
      text, "If its file is in other units, such as %s, give scale = %g",
      is_large ? "millimetres for metres" : "metres for millimetres",
      body->scale * (is_usual ? usual : pow(10, round(log10(usual_spacings * settings->spacing / length)))));
}

static vring_key_name size_key(const vring_settings *settings, int index) {
  const vring_body *body = &vring_body_tables(settings).items[index];
  return vring_key_of("body", index, body->file ? "file" : body->shape == VRING_SPHERE ? "radius" : "size");
}

vring_status vring_body_check_size(vring_flow *flow, int body, double flow_radius, const vring_solid *solid) {
  const double most_periods = 100; /* that a body spans, unless it is endless */
  const vring_settings *settings = flow->settings;
  const vring_domain domain = vring_lift_domain(&settings->field.domain);
  const bool is_flat = settings->dimension == 2;
  const double h = settings->spacing;
  const double length = vring_bounds_length(&solid->size.bounds, is_flat);
  const vring_bounds bounds = vring_solid_bounds(solid);
  double flow_length = flow_radius;
  double images = 1;
  for (int d = 0; d < 3; d++) {
    flow_length = fmax(flow_length, vring_axis_length(&domain.axis[d]));
    images *= domain.axis[d].period > 0 ? ceil((bounds.high[d] - bounds.low[d]) / domain.axis[d].period) : 1;
  }
  TEXT(advice);
  suggest_scale(settings, body, length, &advice);
  TRY(vring_text_status(&advice));

  const vring_key_name key = size_key(settings, body);
  const vring_grid_shape shape = vring_box_around(&domain, settings->field.spacing, &bounds);
  if (vring_solver_admit(&flow->solver, &shape) != VRING_OK)
    return BAD_KEY(settings, key.text,
                   "makes a body %.3g across, which is %.3g spacings and too large: %s. %s", length,
                   length / h, vring_error_message(), advice.data);
  if (images > most_periods)
    return BAD_KEY(settings, key.text,
                   "makes a body that spans %.3g periods, and is not the same in each; the limit is %g. %s",
                   images, most_periods, advice.data);
  if (length < 0.01 * h || (length < fewest_spacings * h && settings->time.guard))
    return BAD_KEY(settings, key.text,
                   "makes a body %.3g across, which is %.3g spacings and too small for the grid to hold. %s",
                   length, length / h, advice.data);
  if (length > most_spacings * h ||
      (flow_length > 0 && vring_bounds_width(&solid->size.bounds, is_flat) > 100 * flow_length))
    vring_warn(&flow->notices,
               "body.%d is %.3g across, which is %.3g spacings and far larger than the flow. %s.", body,
               length, length / h, advice.data);
  return VRING_OK;
}

/* The axes along which a body moves, and about which it turns. */
typedef struct {
  bool moves[3], turns[3];
  const char *moving_key, *turning_key;
} freedom;

static vring_status check_freedom(const vring_flow *flow, int body, const freedom *used) {
  const vring_settings *settings = flow->settings;
  const vring_solid_measures *measures = &vring_bodies_of(flow)->measures[body];
  for (int d = 0; d < 3; d++) {
    const char name = vring_axis_name(vring_lifted_axis(&settings->field.domain, d));
    const bool touches = measures->is_cut[d];
    if (touches && used->moves[d])
      return BAD_KEY(settings, vring_key_of("body", body, used->moving_key).text,
                     "moves the body through the mirror across %c, which it touches; make its %c component 0",
                     name, name);
    if ((touches || measures->is_endless[d]) && (used->turns[(d + 1) % 3] || used->turns[(d + 2) % 3]))
      return BAD_KEY(settings, vring_key_of("body", body, used->turning_key).text,
                     "turns the body into its own image %s %c; move it clear, or let it spin about %c alone",
                     touches ? "in the mirror across" : "in the period along", name, name);
  }
  return VRING_OK;
}

static vring_status check_seals(const vring_flow *flow, int body, const freedom *unsteady) {
  const vring_settings *settings = flow->settings;
  const vring_motion *motion = &vring_bodies_of(flow)->motions[body];
  const vring_bounds stream = vring_stream_range(flow);
  for (int d = 0; d < 3; d++) {
    const int axis = vring_lifted_axis(&settings->field.domain, d);
    const char name = vring_axis_name(axis);
    const bool keeps_pace =
        motion->velocity[d] == stream.low[axis] && motion->velocity[d] == stream.high[axis];
    if (!vring_bodies_of(flow)->measures[body].seals[d] || (keeps_pace && !unsteady->moves[d])) continue;
    return BAD_KEY(settings,
                   unsteady->moves[d]         ? vring_key_of("body", body, unsteady->moving_key).text
                   : motion->velocity[d] != 0 ? vring_key_of("body", body, "velocity").text
                   : settings->stream_file    ? "domain.stream_file"
                                              : "domain.stream",
                   "takes the fluid along %c through body.%d, which is a wall with no way round it; give "
                   "the stream and the wall the same %c component",
                   name, body, name);
  }
  return VRING_OK;
}

vring_status vring_body_check_driving(const vring_flow *flow, int body, const vring_offset *from,
                                      const vring_offset *to) {
  freedom used = {.moving_key = "motion", .turning_key = "motion"};
  for (int d = 0; d < 3; d++) {
    used.moves[d] = fabs(to->shift[d] - from->shift[d]) > 1e-12 * flow->settings->spacing;
    used.turns[d] = fabs(to->turn[d] - from->turn[d]) > 1e-14;
  }
  TRY(check_freedom(flow, body, &used));
  return check_seals(flow, body, &used);
}

vring_status vring_body_check_place(const vring_flow *flow, int body) {
  const vring_settings *settings = flow->settings;
  const vring_bodies *bodies = vring_bodies_of(flow);
  const vring_motion *motion = &bodies->motions[body];
  const bool has_path = vring_body_tables(settings).items[body].path;
  freedom steady = {.moving_key = "velocity", .turning_key = "spin"};
  freedom unsteady = {.moving_key = has_path ? "path" : "heave", .turning_key = has_path ? "path" : "pitch"};
  for (int d = 0; d < 3; d++) {
    steady.moves[d] = motion->velocity[d] != 0;
    steady.turns[d] = motion->spin[d] != 0;
    unsteady.moves[d] = motion->limits.travel[d] > 0;
    unsteady.turns[d] = motion->limits.swing[d] > 0;
  }
  TRY(check_freedom(flow, body, &steady));
  TRY(check_freedom(flow, body, &unsteady));
  TRY(check_seals(flow, body, &unsteady));

  const int outflow = bodies->first_plane.obstacle - 3 * VRING_ENDS;
  if (bodies->first_plane.time > flow->time || bodies->first_plane.body != body || outflow < 0)
    return VRING_OK;
  return BAD_KEY(
      settings, vring_key_of("outflow", outflow, "point").text,
      "has body.%d past the plane. Move the plane downstream, with its normal pointing away from the body",
      body);
}
