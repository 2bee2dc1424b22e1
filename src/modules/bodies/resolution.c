#include "modules/bodies/resolution.h"

#include "elements/flow/mesh_terms.h"
#include "elements/flow/rate.h"
#include "mesh/grid/plane.h"
#include "modules/bodies/state.h"
#include "modules/stream/stream.h"

/* The middle side of its bounds, with its mirror images. A rotor's blades are far narrower than that. */
double vring_body_width(const vring_scene *scene, int body) {
  const vring_solid *solid = &scene->solids[body];
  vring_bounds whole = vring_solid_bounds(solid);
  for (int d = 0; d < 3; d++) {
    const double margin = VRING_SURFACE_TOLERANCE * scene->spacing;
    const bool is_cut =
        whole.low[d] < solid->clip_box.low[d] + margin || whole.high[d] > solid->clip_box.high[d] - margin;
    if (is_cut && scene->domain.axis[d].period == 0) whole.high[d] += whole.high[d] - whole.low[d];
  }
  const double width = vring_bounds_width(&whole, scene->domain.axis[1].is_flat);
  return solid->chord > 0 && solid->chord < 0.4 * width ? solid->chord : width;
}

/* The thickness of a laminar boundary layer after a distance `length` at `speed`. */
static double layer_thickness(const vring_settings *settings, double length, double speed) {
  return speed > 0 ? sqrt(settings->viscosity * length / speed) : INFINITY;
}

/* The largest spacing that will do, and why. */
typedef struct {
  double spacing;
  vring_path reason;
} demand;

static void raise_demand(double spacing, vring_path reason, demand *strictest) {
  if (spacing < strictest->spacing) *strictest = (demand){spacing, reason};
}

static void demand_for_body(int body, const vring_fine_features *features, double layer, demand *strictest) {
  const double fewest_across = 4;
  raise_demand(features->width / fewest_across,
               vring_path_of("body.%d, which is %.3g across", body, features->width), strictest);
  const bool has_edge = features->thin_share > 0.05; /* round which the flow is singular */
  raise_demand(layer / (has_edge ? 1.5 : 1),
               vring_path_of("the boundary layer of body.%d, which is about %.2g thick%s", body, layer,
                             has_edge ? " and has a sharp edge" : ""),
               strictest);
  if (features->slot > 0)
    raise_demand(features->slot / VRING_NARROW_SLOT,
                 vring_path_of("the gap of about %.3g that runs along body.%d", features->slot, body),
                 strictest);
  if (features->gap == 0) return;
  const vring_path to =
      features->gap_to == VRING_TO_MIRROR  ? vring_path_of("between body.%d and its mirror image", body)
      : features->gap_to == VRING_TO_IMAGE ? vring_path_of("between body.%d and its periodic image", body)
      : features->gap_to == body           ? vring_path_of("within body.%d", body)
                                 : vring_path_of("between body.%d and body.%d", body, features->gap_to);
  raise_demand(features->gap / VRING_NARROW_GAP, vring_path_of("the gap of %.3g %s", features->gap, to.text),
               strictest);
}

/* Its motion leaves its surface in place: it is round and only spins, or slides along its endless axis. */
static bool stays_in_place(const vring_bodies *bodies, int body, const double frame[3]) {
  const vring_motion *motion = &bodies->motions[body];
  bool stays = motion->is_round || norm3(motion->spin) + motion->limits.turning_rate == 0;
  for (int d = 0; d < 3; d++)
    stays &= (motion->velocity[d] == frame[d] && motion->limits.travel[d] == 0) ||
             bodies->measures[body].is_endless[d];
  return stays;
}

static void check_overlap(vring_flow *flow, int body) {
  const vring_bodies *bodies = vring_bodies_of(flow);
  const int other = bodies->features[body].overlaps - 1;
  if (bodies->features[body].slides_on > 0)
    vring_flow_distrust(
        flow,
        "body.%d is in contact with body.%d but moves otherwise, so the fluid there cannot "
        "stick to both, and their forces have no limit; leave a gap of %g spacings between them",
        body, bodies->features[body].slides_on - 1, VRING_NARROW_SLOT);
  for (int f = 0; f < 2 && other >= 0; f++) {
    const double *frame = bodies->motions[f ? other : body].velocity;
    if (stays_in_place(bodies, body, frame) && stays_in_place(bodies, other, frame)) return;
  }
  if (other >= 0)
    vring_flow_distrust(
        flow,
        "body.%d and body.%d overlap, but move differently, so one would pass through the other; "
        "move them apart",
        body, other);
}

/* Two digits, rounded down. */
static double rounded_down(double value) {
  const double unit = pow(10, floor(log10(value)) - 1);
  return floor(value / unit + 1e-6) * unit;
}

/* Fails the check if the grid is too coarse. The message advises `share` of the spacing that would just
 * do. */
static void enforce(vring_flow *flow, const demand *strictest, double share) {
  if (flow->settings->spacing > 1.01 * strictest->spacing)
    vring_flow_distrust(flow, "a grid of spacing %g cannot resolve %s; make grid.spacing at most %.2g",
                        flow->settings->spacing, strictest->reason.text,
                        rounded_down(share * strictest->spacing));
}

/* A motion that swings starts a new layer at each stroke. For a sine this is Stokes's, sqrt(2 viscosity /
 * omega). */
static double swinging_layer(const vring_flow *flow, int body) {
  const vring_motion *motion = &vring_bodies_of(flow)->motions[body];
  const vring_body_record *record = vring_body_record_of(flow, body);
  const double travel = norm3(motion->limits.travel) + motion->radius * norm3(motion->limits.swing);
  const bool has_swung = record->distance > 6 * record->farthest;
  return fmin(fmin(layer_thickness(flow->settings, travel, vring_body_unsteady_speed(motion)),
                   layer_thickness(flow->settings, 2 * record->farthest, has_swung ? record->top_speed : 0)),
              sqrt(flow->settings->viscosity * vring_stream_time_scale(flow)));
}

void vring_bodies_check_grid(vring_flow *flow) {
  const vring_settings *settings = flow->settings;
  demand strictest = {.spacing = INFINITY};
  for (int b = 0; b < vring_bodies_of(flow)->count; b++) {
    const vring_fine_features *features = &vring_bodies_of(flow)->features[b];
    const double layer =
        fmin(layer_thickness(settings, features->width, vring_body_speed(flow, b)), swinging_layer(flow, b));
    check_overlap(flow, b);
    demand_for_body(b, features, layer, &strictest);
  }
  enforce(flow, &strictest, 0.98);
}

/* Rows of a place a little off each marker of the surface, on the flow's axes; and of the wall's velocity
 * there, and its body. */
static vring_status list_probes(vring_flow *flow, vring_table *places, vring_table *walls) {
  const double spacings_off = 3;
  const vring_bodies *bodies = vring_bodies_of(flow);
  const vring_domain *domain = &flow->settings->field.domain;
  TRY(vring_table_create(places, flow->settings->dimension, 0));
  TRY(vring_table_create(walls, 4, 0));
  vring_kinematics states[VRING_MOST_BODIES];
  vring_bodies_now(flow, states);
  for (int64_t m = 0; m < bodies->markers.count; m++) {
    vring_marker marker = vring_markers_in(&bodies->markers)[m];
    const vring_kinematics *state = &states[(int)marker.body];
    if (normalise3(marker.area) == 0) continue;
    double arm[3];
    double velocity[3];
    double place[3];
    double wall[4] = {[3] = marker.body};
    add_scaled3(marker.arm, spacings_off * flow->settings->spacing, marker.area);
    vring_pose_turn(&state->pose, marker.arm, arm);
    vring_point_velocity(state, arm, velocity);
    add_scaled3(arm, 1, state->pose.center);
    vring_lift_vector(domain, VRING_POLAR, arm, place);
    vring_lift_vector(domain, VRING_POLAR, velocity, wall);
    if (!vring_domain_holds(domain, place)) continue;
    vring_table_append(places, place);
    vring_table_append(walls, wall);
  }
  TRY(vring_table_status(walls));
  return vring_table_commit(flow->comm, places);
}

/* The flow past a body reaches about twice the freestream. A higher speed comes from vortices or from a
 * constriction, and thins the boundary layer. */
vring_status vring_bodies_check_layers(vring_flow *flow, bool is_last) {
  enum { STEPS_BETWEEN_CHECKS = 32 };
  const double speed_up = 2.2;
  const vring_settings *settings = flow->settings;
  if (flow->rows[VRING_ELEMENTS].total == 0 || flow->checkpointed.guard.is_distrusted) return VRING_OK;
  if (!is_last && flow->step % STEPS_BETWEEN_CHECKS != 0) return VRING_OK;
  TABLE(places);
  TABLE(walls);
  TABLE(velocity);
  TRY(list_probes(flow, &places, &walls));
  TRY(vring_flow_evaluate(flow));
  TRY(vring_flow_velocity_on_mesh(flow, &places, &velocity));

  double thinnest = -INFINITY; /* with its sign reversed */
  for (int64_t i = 0; i < places.count; i++) {
    const int body = (int)vring_row(&walls, i)[3];
    double speed2 = 0;
    for (int d = 0; d < settings->dimension; d++)
      speed2 += square(vring_row(&velocity, i)[d] - vring_row(&walls, i)[d]);
    const double width =
        vring_bounds_width(&vring_bodies_of(flow)->motions[body].reach, settings->dimension == 2) +
        settings->spacing;
    const double length =
        vring_settings_give_vorticity(settings) ? fmin(width, flow->checkpointed.radius) : width;
    thinnest =
        fmax(thinnest, -layer_thickness(settings, length,
                                        (sqrt(speed2) - speed_up * vring_body_speed(flow, body)) / speed_up));
  }
  for (int b = 0; b < vring_bodies_of(flow)->count; b++) { /* the start could not know a caller's motion */
    const vring_motion *motion = &vring_bodies_of(flow)->motions[b];
    const double width = vring_bounds_width(&motion->reach, settings->dimension == 2) + settings->spacing;
    if (motion->is_unknown)
      thinnest = fmax(thinnest, -fmin(layer_thickness(settings, width, vring_body_speed(flow, b)),
                                      swinging_layer(flow, b)));
  }
  TRY(vring_max(flow->comm, &thinnest, 1));
  enforce(
      flow,
      &(demand){-thinnest,
                vring_path_of("the boundary layer that the flow drives on a body, which is about %.2g thick",
                              -thinnest)},
      0.6);
  return VRING_OK;
}
