#include "elements/terms/body_checks.h"

#include "elements/terms/body_start.h"
#include "elements/terms/outflow.h"
#include "mesh/plane.h"

static const double fewest_spacings = 2, most_spacings = 4000; /* across a body that is in scale */

/* Vorticity that lies as near a mirror as half a ring does is part of a whole, whose centre is on the mirror.
 */
static double variance_with_images(const vring_axis *axis, double mean, double variance) {
  const double gap2 = vring_axis_is_mirrored(axis) ? square(mean - vring_axis_mirror(axis)) : 0;
  return gap2 < 6 * variance ? variance + gap2 : variance;
}

vring_status vring_vorticity_radius(vring_flow *flow, double *radius) {
  const vring_table *rows = &flow->rows[VRING_ELEMENTS];
  const int dimension = flow->settings->dimension;
  const int components = vring_space_components(flow->settings->space);
  const double *origin = flow->settings->bodies.items->center;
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
  TRY(vring_sum(flow->team, (double *)&sums, WIDTH_OF(sums)));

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
static void suggest_scale(const vring_settings *settings, int index, double length, bool is_large,
                          vring_text *text) {
  const vring_body *body = &settings->bodies.items[index];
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
  const vring_body *body = &settings->bodies.items[index];
  return vring_key_of("body", index, body->file ? "file" : body->shape == VRING_SPHERE ? "radius" : "size");
}

static vring_status admit(const vring_flow *flow, const vring_marking *marking,
                          const vring_solid_size *size) {
  vring_bounds bounds;
  for (int d = 0; d < 3; d++) {
    bounds.low[d] = fmax(size->bounds.low[d], marking->window.low[d]);
    bounds.high[d] = fmax(fmin(size->bounds.high[d], marking->window.high[d]), bounds.low[d]);
  }
  const vring_cells *cells = &flow->field.cells;
  const vring_grid_shape shape = vring_cells_shape(&marking->domain, marking->spacing, &bounds);
  return vring_cells_admit(cells, &shape);
}

vring_status vring_body_check_surface(vring_flow *flow, double flow_radius, const vring_marking *marking,
                                      const vring_solid_size *size) {
  const vring_settings *settings = flow->settings;
  const bool is_flat = settings->dimension == 2;
  const double h = settings->spacing;
  const double length = vring_bounds_length(&size->bounds, is_flat);
  double flow_length = flow_radius;
  for (int d = 0; d < 3; d++) flow_length = fmax(flow_length, vring_axis_length(&marking->domain.axis[d]));
  const bool is_large = length > most_spacings * h ||
                        (flow_length > 0 && vring_bounds_width(&size->bounds, is_flat) > 100 * flow_length);
  TEXT(advice);
  suggest_scale(settings, marking->body, length, length > fewest_spacings * h, &advice);
  TRY(vring_text_status(&advice));

  if (admit(flow, marking, size) != VRING_OK)
    return BAD_KEY(settings, size_key(settings, marking->body).text,
                   "makes a body %.3g across, which is %.3g spacings and too large: %s. %s", length,
                   length / h, vring_error_message(), advice.data);
  if (is_large || length < fewest_spacings * h) {
    vring_warn(&flow->notices, "body.%d is %.3g across, which is %.3g spacings and far %s than the flow. %s.",
               marking->body, length, length / h, is_large ? "larger" : "smaller", advice.data);
  } else if (vring_solid_thickness(size) < 0.75 * h) {
    vring_warn(
        &flow->notices,
        "body.%d is about %.2g thick, thinner than a grid of spacing %g can hold. It does not leak, but "
        "acts as one about a spacing thick; make grid.spacing at most %.2g.",
        marking->body, vring_solid_thickness(size), h, 1.2 * vring_solid_thickness(size));
  }
  return VRING_OK;
}

static bool spins_about(const vring_motion *motion, int axis) {
  return motion->spin[(axis + 1) % 3] == 0 && motion->spin[(axis + 2) % 3] == 0;
}

vring_status vring_body_check_place(const vring_flow *flow, int body) {
  const vring_settings *settings = flow->settings;
  const vring_motion *motion = &flow->bodies.motions[body];
  for (int d = 0; d < 3; d++) {
    const int axis = vring_lifted_axis(&settings->field.domain, d);
    const char name = vring_axis_name(axis);
    const double period = settings->field.domain.axis[axis].period;
    const bool touches = vring_body_touches_mirror(flow, body, d, flow->time);
    const bool is_endless =
        period > 0 && motion->reach.high[d] - motion->reach.low[d] > period - 1.01 * settings->spacing;
    if (touches && motion->velocity[d] != 0)
      return BAD_KEY(settings, vring_key_of("body", body, "velocity").text,
                     "moves the body through the mirror across %c, which it touches; make its %c component 0",
                     name, name);
    if ((touches || is_endless) && !spins_about(motion, d))
      return BAD_KEY(settings, vring_key_of("body", body, "spin").text,
                     "turns the body into its own image %s %c; move it clear, or let it spin about %c alone",
                     touches ? "in the mirror across" : "in the period along", name, name);
  }

  const vring_bounds bounds = vring_motion_bounds(motion, flow->time);
  const int outflow = vring_outflow_reached(flow, &bounds);
  if (outflow < 0) return VRING_OK;
  return BAD_KEY(
      settings, vring_key_of("outflow", outflow, "point").text,
      "has body.%d past the plane. Move the plane downstream, with its normal pointing away from the body",
      body);
}

/* A layer that has grown while the fluid went `length` at `speed`. */
static double layer_thickness(const vring_settings *settings, double length, double speed) {
  return speed > 0 ? sqrt(settings->viscosity * length / speed) : INFINITY;
}

vring_status vring_bodies_warn_of_thin_layers(vring_flow *flow) {
  const vring_settings *settings = flow->settings;
  double flow_radius = 0;
  double speed = 0;
  /* A snapshot's vorticity is mostly the bodies' own wake. */
  if (flow->rows[VRING_ELEMENTS].total > 0 && !settings->resume_file) {
    TRY(vring_vorticity_radius(flow, &flow_radius));
    TRY(vring_flow_max_induced_speed(flow, &speed));
  }

  for (int b = 0; b < flow->bodies.count; b++) {
    const vring_motion *motion = &flow->bodies.motions[b];
    vring_bounds whole = motion->reach;
    for (int d = 0; d < 3; d++)
      if (vring_body_touches_mirror(flow, b, d, flow->time)) whole.high[d] += whole.high[d] - whole.low[d];
    const double width = vring_bounds_width(&whole, settings->dimension == 2) + settings->spacing / 2;
    const double own_speed = vring_body_speed(flow, b);
    const double layer = fmin(layer_thickness(settings, width, own_speed),
                              layer_thickness(settings, fmin(width, flow_radius), speed));
    if (settings->spacing <= layer || width < fewest_spacings * settings->spacing) continue;
    vring_warn(
        &flow->notices,
        "the boundary layer of body.%d is about %.2g thick, which a grid of spacing %g cannot resolve, so "
        "its forces are in doubt; make grid.spacing at most %.2g, and better %.2g.",
        b, layer, settings->spacing, 0.9 * layer, layer / 3);
    break; /* the first of many is enough */
  }
  return VRING_OK;
}
