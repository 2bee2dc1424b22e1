/* [[body]]: rigid solids with no-slip walls. forcing/immersed_boundary.h has the method. */
#include "input/key_macros.h"
#include "mesh/grid/plane.h"
#include "mesh/solver/box.h"
#include "modules/bodies/course.h"
#include "modules/bodies/datasets.h"
#include "modules/bodies/loads.h"
#include "modules/bodies/motions.h"
#include "modules/bodies/pose.h"
#include "modules/bodies/resolution.h"
#include "modules/bodies/rules.h"
#include "modules/bodies/start.h"
#include "modules/bodies/state.h"

static void release(void *state) {
  vring_bodies *bodies = state;
  for (int b = 0; b < VRING_MOST_BODIES; b++) vring_spline_free(&bodies->drives[b].path);
  vring_scene_free(&bodies->scene);
  vring_table_free(&bodies->resumed);
  vring_mesh_free(&bodies->mesh);
}

static vring_status before_step(vring_flow *flow) {
  return flow->starts_impulsively ? vring_bodies_start_at_once(flow) : VRING_OK;
}

/* The forces lag by a step, so that must be short beside the time in which the shear at a wall acts. */
static vring_status limit_step(vring_flow *flow, vring_step_limits *limits) {
  limits->angle = 0.25;
  limits->longest = fmin(limits->longest, vring_motions_longest_step(flow, limits->is_automatic));
  return VRING_OK;
}

/* Nodes at rest suit a body that is nearer to rest than to the freestream. */
static bool holds_mesh(const vring_flow *flow) {
  for (int b = 0; b < vring_bodies_of(flow)->count; b++) {
    const double *velocity = vring_bodies_of(flow)->motions[b].velocity;
    if (norm3(velocity) <= distance3(velocity, flow->solver.grid.shape.domain.freestream)) return true;
  }
  return false;
}

/* The box must hold the curl of the markers' forces. */
static void widen_bounds(const vring_flow *flow, vring_bounds *bounds) {
  const double reach = (VRING_DELTA_REACH + VRING_STENCIL_REACH - VRING_BOX_MARGIN) * flow->settings->spacing;
  vring_kinematics states[VRING_MOST_BODIES];
  const vring_boundary now = vring_bodies_now(flow, states);
  vring_bounds own = vring_boundary_bounds(&now);
  add_scaled3(own.low, -reach, (double[]){1, 1, 1});
  add_scaled3(own.high, reach, (double[]){1, 1, 1});
  vring_bounds_unite(&own, bounds);
}

static double stated_width(const vring_settings *settings, int index, double on_grid) {
  const vring_body *body = &vring_body_tables(settings).items[index];
  if (body->file) return on_grid + settings->spacing;
  if (body->shape == VRING_SPHERE) return 2 * body->radius;
  return settings->dimension == 2
             ? fmax(body->size[0], body->size[1])
             : vring_bounds_width(&(vring_bounds){.high = {body->size[0], body->size[1], body->size[2]}},
                                  false);
}

static void raise_scales(const vring_flow *flow, vring_scales *scales) {
  for (int b = 0; b < vring_bodies_of(flow)->count; b++) {
    const double width =
        vring_bounds_width(&vring_bodies_of(flow)->motions[b].reach, flow->settings->dimension == 2);
    scales->speed = fmax(scales->speed, vring_body_speed(flow, b));
    scales->length = fmax(scales->length, width);
    scales->stated_length = fmax(scales->stated_length, stated_width(flow->settings, b, width));
  }
}

static vring_status add_forces(vring_flow *flow, const vring_node_field *force) {
  const double time = vring_flow_stage_time(flow);
  vring_kinematics states[VRING_MOST_BODIES];
  if (flow->wants_whole_forces) {
    const vring_boundary now = vring_bodies_now(flow, states);
    return vring_boundary_add_forces(&now, true, &flow->solver, force);
  }
  for (int b = 0; b < vring_bodies_of(flow)->count; b++)
    states[b] = vring_motion_state(&vring_bodies_of(flow)->motions[b], time);
  TRY(vring_motions_status(flow));
  const vring_boundary then = vring_bodies_in(flow, time, states);
  return vring_boundary_add_forces(&then, false, &flow->solver, force);
}

static vring_status after_step(vring_flow *flow) {
  vring_motions_record(flow, flow->latest_step);
  return vring_motions_status(flow);
}

/* Warns of a large slip, but not in the first steps after the impulsive start. */
static vring_status check_slip(vring_flow *flow, double slip) {
  enum { FIRST_STEPS = 8 };
  const double worth_a_warning = 0.5;
  TRY(vring_max(flow->comm, &slip, 1));
  const double share = slip / fmax(flow->checkpointed.guard.first_speed, vring_modules_scales(flow).speed);
  if (flow->step <= FIRST_STEPS || !(share > worth_a_warning) ||
      vring_bodies_of(flow)->checkpointed.has_slipped)
    return VRING_OK;
  vring_bodies_of(flow)->checkpointed.has_slipped = true;
  vring_warn(
      &flow->notices,
      "by t = %g the fluid slips past a body at %.0f%% of the flow's speed, so the forces are in doubt. The "
      "likely cause is bodies that meet, one that shuts the fluid's way, or a time.step that is too large.",
      flow->time, 100 * share);
  return VRING_OK;
}

static vring_status add_external_velocity(void *context, const vring_table *points, vring_table *velocities) {
  const vring_flow *flow = context;
  TABLE(own);
  TABLE(found);
  TRY(flow->settings->dimension == 2 ? vring_lower_rows(points, 2, &own)
                                     : vring_table_extract(points, vring_position_column(3), &own));
  TRY(vring_table_create(&found, 3, points->count));
  TRY(vring_modules_add_velocity(flow, &own, &found));
  for (int64_t i = 0; i < points->count; i++)
    vring_lift_vector(&flow->settings->field.domain, VRING_POLAR, vring_row(&found, i),
                      vring_row(velocities, i));
  return VRING_OK;
}

/* A step that is much shorter than the one before, as the last may be, removes only its share of the
 * remaining slip. The force is impulse / dt, and would otherwise jump. */
static vring_status change_nodes(vring_flow *flow) {
  enum { DEGREE_AT_START = 8 };
  const double step = flow->latest_step;
  const double duration = step > 0 ? fmax(step, 0.9 * vring_bodies_of(flow)->checkpointed.duration) : 0;
  const vring_correction correction = {
      .mesh = &vring_bodies_of(flow)->mesh,
      .degree = (int)vring_bodies_of(flow)->checkpointed.degree + (step > 0 ? 0 : DEGREE_AT_START),
      .starts_spin = vring_bodies_of(flow)->checkpointed.rounds++ == VRING_ROUNDS_AT_START && step == 0,
      .duration = duration,
      .share = step > 0 ? step / duration : 1,
      .add_velocity = vring_modules_have_velocity(flow) ? add_external_velocity : NULL,
      .context = flow};
  double slip = 0;
  vring_bodies_of(flow)->checkpointed.duration = duration;
  TRY(vring_bodies_check_course(flow, flow->time));
  vring_kinematics states[VRING_MOST_BODIES];
  const vring_boundary now = vring_bodies_now(flow, states);
  TRY(vring_boundary_correct(&now, &correction, &flow->solver, &slip));
  return check_slip(flow, slip);
}

static bool describe_series(const vring_flow *flow, int n, vring_series *series) {
  (void)flow;
  *series = (vring_series){vring_path_of("bodies.xmf"), vring_path_of(VRING_BODY_GROUP), "bodies"};
  return n == 0;
}

static const vring_key keys[] = {
    KEY("shape", CHOICE, GRIDDED, offsetof(vring_body, shape), ONE_OF("sphere", "box"),
        MEANS("of a no-slip solid")),
    KEY("radius", REAL, GRIDDED, offsetof(vring_body, radius), POSITIVE, MEANS("of a sphere or a circle")),
    KEY("size", POINT, GRIDDED, offsetof(vring_body, size), POSITIVE, MEANS("the sides of a box")),
    KEY("file", FILE, GRIDDED, offsetof(vring_body, file),
        MEANS("instead of a shape: a surface, or a polygon")),
    KEY("scale", REAL, GRIDDED, offsetof(vring_body, scale), POSITIVE,
        MEANS("multiplies the file's coordinates")),
    KEY("center", POINT, GRIDDED, offsetof(vring_body, center), SIGNED, MEANS("where it is at time 0")),
    KEY("angle", REAL, GRIDDED, offsetof(vring_body, angle), SIGNED, MEANS("turns it, in radians")),
    KEY("axis", POINT, PARTICLES, offsetof(vring_body, axis), SIGNED,
        MEANS("of that turn, and of the pitch")),
    KEY("velocity", POINT, GRIDDED, offsetof(vring_body, velocity), SIGNED, MEANS("at which it moves")),
    KEY("spin", SPIN, GRIDDED, offsetof(vring_body, spin), SIGNED, MEANS("its angular velocity")),
    KEY("heave", HEAVE, GRIDDED, offsetof(vring_body, heave), SIGNED,
        MEANS("rows of an amplitude, a frequency and a phase, by which its centre swings")),
    KEY("pitch", TRIPLES, GRIDDED, offsetof(vring_body, pitch), SIGNED,
        MEANS("rows of an angle, a frequency and a phase, by which it turns to and fro")),
    KEY("path", FILE, GRIDDED, offsetof(vring_body, path),
        MEANS("a table of the time, its displacement and its turn")),
    {0}};

static const vring_member members[] = {STORED("bodies.degree", vring_bodies, degree),
                                       STORED("bodies.duration", vring_bodies, duration),
                                       STORED("bodies.rounds", vring_bodies, rounds),
                                       STORED("bodies.has_slipped", vring_bodies, has_slipped),
                                       {0}};

static const vring_stored_table tables[] = {
    {"body_markers", offsetof(vring_bodies, markers), .width = WIDTH_OF(vring_marker)},
    {"body_faces", offsetof(vring_bodies, faces), .width = WIDTH_OF(vring_face), .is_constant = true},
    {"body_paths", offsetof(vring_bodies, paths), .width = 2 + WIDTH_OF(vring_offset), .is_constant = true},
    {"body_motions", offsetof(vring_bodies, records), .width = WIDTH_OF(vring_body_record),
     .is_replicated = true},
    {0}};

const vring_module vring_bodies_module = {
    .keys = {"body", keys, GRIDDED, .optional = true, .item_size = sizeof(vring_body),
             .most = VRING_MOST_BODIES, .is_in_snapshots = true},
    .traits = VRING_NEEDS_MESH | VRING_BREAKS_INVARIANTS | VRING_HAS_WALLS,
    .state_size = sizeof(vring_bodies),
    .members = members,
    .tables = tables,
    .release = release,
    .prepare = vring_body_rules,
    .compare_resumed = vring_bodies_take_poses,
    .resume = vring_bodies_read_poses,
    .create = vring_bodies_create,
    .begin = vring_bodies_begin,
    .restore = vring_bodies_connect,
    .admit_end = vring_bodies_check_course,
    .admit_step = vring_bodies_refuse_rest,
    .before_step = before_step,
    .limit_step = limit_step,
    .add_forces = add_forces,
    .after_step = after_step,
    .change_nodes = change_nodes,
    .check_resolution = vring_bodies_check_layers,
    .holds_mesh = holds_mesh,
    .widen_bounds = widen_bounds,
    .raise_scales = raise_scales,
    .diagnose = vring_bodies_diagnose,
    .write = vring_bodies_write,
    .series = describe_series,
    .index_names = "bodies",
};
