#include "elements/terms/body_start.h"

#include "elements/terms/body_checks.h"
#include "elements/terms/body_surface.h"
#include "elements/terms/outflow.h"
#include "mesh/bodies/edges.h"
#include "mesh/bodies/interior.h"
#include "mesh/plane.h"
#include "parallel/blocks.h"

static vring_status make_motions(vring_flow *flow) {
  const vring_settings *settings = flow->settings;
  vring_bodies *bodies = &flow->bodies;
  vring_scratch_free(&bodies->memory);
  bodies->motions = NEW(&bodies->memory, vring_motion, settings->bodies.count);
  TRY(vring_scratch_status(&bodies->memory));
  bodies->count = settings->bodies.count;

  for (int b = 0; b < bodies->count; b++) {
    const vring_body *body = &settings->bodies.items[b];
    vring_motion *motion = &bodies->motions[b];
    *motion =
        (vring_motion){.is_round = !body->file && body->shape == VRING_SPHERE, .reach = VRING_NO_BOUNDS};
    vring_lift_vector(&settings->field.domain, VRING_POLAR, body->center, motion->center);
    vring_lift_vector(&settings->field.domain, VRING_POLAR, body->velocity, motion->velocity);
    vring_lift_vector(&settings->field.domain, VRING_AXIAL, body->spin, motion->spin);
  }
  return VRING_OK;
}

static vring_status find_reaches(vring_flow *flow) {
  vring_bodies *bodies = &flow->bodies;
  for (int64_t i = 0; i < bodies->markers.count; i++) {
    const vring_marker *marker = &vring_markers_in(&bodies->markers)[i];
    vring_motion_sweep(marker->arm, &bodies->motions[(int)marker->body]);
  }
  for (int b = 0; b < bodies->count; b++) TRY(vring_bounds_join(flow->team, &bodies->motions[b].reach));
  return VRING_OK;
}

vring_status vring_bodies_connect(vring_flow *flow) {
  TRY(make_motions(flow));
  flow->bodies.grip = vring_grip_of(flow->lasting.bodies.is_sharp != 0);
  return find_reaches(flow);
}

bool vring_body_touches_mirror(const vring_flow *flow, int body, int axis, double time) {
  const vring_field_settings *field = &flow->settings->field;
  const vring_axis *ends = &field->domain.axis[vring_lifted_axis(&field->domain, axis)];
  const vring_bounds bounds = vring_motion_bounds(&flow->bodies.motions[body], time);
  return (ends->mirrored[VRING_LOW_END] && bounds.low[axis] < ends->mirror[VRING_LOW_END] + field->spacing) ||
         (ends->mirrored[VRING_HIGH_END] &&
          bounds.high[axis] > ends->mirror[VRING_HIGH_END] - field->spacing);
}

/* What rank 0 makes of one body. */
typedef struct {
  vring_table facets, surface, runs, faces;
  double degree;
} body_parts;

static void free_parts(body_parts *parts) {
  vring_table_free(&parts->facets);
  vring_table_free(&parts->surface);
  vring_table_free(&parts->runs);
  vring_table_free(&parts->faces);
}

/* Snapshots need no more detail than the grid sees. In the plane, each side is the first of two facets. */
static vring_status make_faces(const vring_marking *marking, const vring_solid_size *size,
                               body_parts *parts) {
  const bool is_flat = marking->domain.axis[1].is_flat;
  vring_table *facets = &parts->facets;
  if (!is_flat && (double)facets->count > 4 * size->area / square(marking->spacing) + 10000)
    TRY(vring_facets_coarsen(marking->spacing, facets));
  for (int64_t f = 0; f < facets->count; f += is_flat ? 2 : 1) {
    vring_face face = {.body = marking->body, .facet = vring_facets_in(facets)[f]};
    for (int c = 0; c < 3; c++) add_scaled3(face.facet.corner[c], -1, marking->center);
    vring_table_append(&parts->faces, &face);
  }
  return vring_table_status(&parts->faces);
}

/* The slowest mode is the body's push on the fluid, whose eigenvalue goes as the spacing over the width. */
static double degree_for(const vring_marking *marking, const vring_solid_size *size) {
  vring_bounds bounds = size->bounds;
  for (int d = 0; d < 3; d++)
    if (marking->domain.axis[d].period > 0)
      bounds.high[d] = fmin(bounds.high[d], bounds.low[d] + marking->domain.axis[d].period);
  const double spacings = vring_bounds_width(&bounds, marking->domain.axis[1].is_flat) / marking->spacing;
  return fmin(fmax(round(0.55 * sqrt(spacings)), 3), 32);
}

static vring_status make_parts(vring_flow *flow, double flow_radius, vring_marking *marking,
                               body_parts *parts) {
  const vring_solid_size size = vring_facets_measure(&parts->facets);
  vring_marking_fit(&size, flow->bodies.grip.smear, marking);
  TRY(vring_body_check_surface(flow, flow_radius, marking, &size));
  TRY(vring_mark_surface(marking, &parts->facets, &parts->surface));
  if (parts->surface.count == 0)
    return BAD_KEY(flow->settings, vring_key_of("body", marking->body, "center").text,
                   "leaves none of the body's surface in the flow: it is behind a mirror, or fills the whole "
                   "domain. Check its place and its size");
  TRY(vring_draw_in_edges(marking, &parts->surface));
  TRY(vring_interior_find(marking, &parts->facets, &parts->surface, &parts->runs));
  parts->degree = degree_for(marking, &size);
  return make_faces(marking, &size, parts);
}

/* Uses up the facets, which are rank 0's. */
static vring_status add_body(vring_flow *flow, double flow_radius, int body, vring_table *facets) {
  vring_team *team = flow->team;
  vring_bodies *bodies = &flow->bodies;
  vring_marking marking = {.domain = vring_lift_domain(&flow->settings->field.domain),
                           .spacing = flow->settings->field.spacing,
                           .body = body};
  vring_copy_row(marking.center, bodies->motions[body].center, 3);
  RELEASED_BY(free_parts)
  body_parts parts = {.surface.width = WIDTH_OF(vring_marker), .faces.width = WIDTH_OF(vring_face)};
  vring_table_move(&parts.facets, facets);
  TRY(ON_ROOT(team, make_parts(flow, flow_radius, &marking, &parts)));
  TRY(vring_max(team, &parts.degree, 1));
  flow->lasting.bodies.degree = fmax(flow->lasting.bodies.degree, parts.degree);

  TABLE(inside);
  TRY(vring_interior_mark(team, &marking, &parts.runs, &inside));
  TRY(vring_table_commit_both(team, &parts.surface, &parts.faces));
  TRY(vring_table_concatenate(team, &bodies->markers, &parts.surface));
  TRY(vring_table_concatenate(team, &bodies->markers, &inside));
  return vring_table_concatenate(team, &bodies->faces, &parts.faces);
}

typedef struct {
  vring_table of[VRING_MOST_BODIES];
} surfaces;

static void free_surfaces(surfaces *all) {
  for (int b = 0; b < VRING_MOST_BODIES; b++) vring_table_free(&all->of[b]);
}

/* All are read before any is marked, since one thin body sharpens the grip on all. */
static vring_status read_surfaces(vring_flow *flow, surfaces *all) {
  const double thin = 1.4; /* in spacings */
  for (int b = 0; b < flow->bodies.count; b++) {
    TRY(vring_body_surface(flow, b, &all->of[b]));
    const vring_solid_size size = vring_facets_measure(&all->of[b]);
    if (vring_solid_thickness(&size) < thin * flow->settings->field.spacing)
      flow->lasting.bodies.is_sharp = 1;
  }
  return VRING_OK;
}

vring_status vring_bodies_create(vring_flow *flow) {
  if (flow->settings->bodies.count == 0) return VRING_OK;
  double flow_radius = 0;
  TRY(vring_vorticity_radius(flow, &flow_radius));
  TRY(make_motions(flow));
  RELEASED_BY(free_surfaces) surfaces all = {0};
  TRY(ON_ROOT(flow->team, read_surfaces(flow, &all)));
  TRY(vring_max(flow->team, &flow->lasting.bodies.is_sharp, 1));
  flow->bodies.grip = vring_grip_of(flow->lasting.bodies.is_sharp != 0);
  for (int b = 0; b < flow->bodies.count; b++) TRY(add_body(flow, flow_radius, b, &all.of[b]));
  TRY(find_reaches(flow));
  for (int b = 0; b < flow->bodies.count; b++) TRY(vring_body_check_place(flow, b));
  return VRING_OK;
}

vring_status vring_bodies_start_at_once(vring_flow *flow) {
  enum { ROUNDS = 4 };
  TIMED(flow->team, VRING_PHASE_SETUP);
  flow->latest_step = 0;
  for (int round = 0; round < ROUNDS && flow->bodies.count > 0; round++) TRY(flow->kind->rezone_afresh(flow));
  return VRING_OK;
}

vring_status vring_bodies_refuse_rest(const vring_flow *flow) {
  bool any_moves = flow->bodies.count == 0 || flow->rows[VRING_ELEMENTS].total > 0 || flow->external.function;
  for (int b = 0; b < flow->bodies.count; b++) any_moves |= vring_body_speed(flow, b) > 0;
  if (any_moves) return VRING_OK;
  return BAD_KEY(flow->settings, "body.0",
                 "is at rest in a fluid at rest; give domain.stream, or the body a velocity or a spin");
}

vring_status vring_bodies_begin(vring_flow *flow) {
  if (flow->bodies.count == 0) return VRING_OK;
  if (!flow->settings->takes_elements) TRY(vring_bodies_refuse_rest(flow)); /* a caller may yet drive it */
  TRY(vring_bodies_warn_of_thin_layers(flow));
  return flow->settings->resume_file ? VRING_OK : vring_bodies_start_at_once(flow);
}

double vring_body_speed(const vring_flow *flow, int body) {
  const vring_motion *motion = &flow->bodies.motions[body];
  double arm[3];
  for (int d = 0; d < 3; d++) arm[d] = fmax(motion->reach.high[d], -motion->reach.low[d]);
  double fastest_swirl = 0;
  for (int d = 0; d < 3; d++)
    fastest_swirl = fmax(fastest_swirl, arm[d] * hypot(motion->spin[(d + 1) % 3], motion->spin[(d + 2) % 3]));
  return distance3(motion->velocity, flow->field.cells.home.domain.stream) + fastest_swirl;
}
