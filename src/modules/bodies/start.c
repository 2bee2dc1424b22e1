#include "modules/bodies/start.h"

#include "elements/grid/gridded.h"
#include "geometry/edges.h"
#include "geometry/thickness.h"
#include "input/blame.h"
#include "mesh/grid/plane.h"
#include "modules/bodies/checks.h"
#include "modules/bodies/course.h"
#include "modules/bodies/faces.h"
#include "modules/bodies/interior.h"
#include "modules/bodies/motions.h"
#include "modules/bodies/resolution.h"
#include "modules/bodies/rules.h"
#include "modules/bodies/state.h"
#include "modules/bodies/surface.h"
#include "parallel/blocks.h"

static vring_status find_reaches(vring_flow *flow) {
  vring_bodies *bodies = vring_bodies_of(flow);
  for (int64_t i = 0; i < bodies->markers.count; i++) {
    const vring_marker *marker = &vring_markers_in(&bodies->markers)[i];
    vring_motion_sweep(marker->arm, &bodies->motions[(int)marker->body]);
  }
  for (int b = 0; b < bodies->count; b++) {
    TRY(vring_bounds_join(flow->comm, &bodies->motions[b].reach));
    TRY(vring_max(flow->comm, &bodies->motions[b].radius, 1));
  }
  return VRING_OK;
}

static vring_status measure_solids(const vring_scene *scene, vring_solid_measures *measures) {
  for (int b = 0; b < scene->count; b++) TRY(vring_solid_measure(scene, b, &measures[b]));
  return VRING_OK;
}

vring_status vring_bodies_survey(vring_flow *flow) {
  vring_bodies *bodies = vring_bodies_of(flow);
  TRY(find_reaches(flow));
  TRY(vring_faces_gather(flow, true, &bodies->scene));
  TRY(ON_ROOT(flow->comm, measure_solids(&bodies->scene, bodies->measures)));
  TRY(vring_broadcast(flow->comm, bodies->measures, (size_t)bodies->count * sizeof *bodies->measures));
  return vring_bodies_plot_course(flow);
}

/* The degree of the Chebyshev polynomial. The slowest mode is the body's translation, whose eigenvalue is
 * proportional to spacing / width. */
static int degree_for(const vring_marking *marking, const vring_solid_size *size) {
  vring_bounds bounds = size->bounds;
  for (int d = 0; d < 3; d++)
    if (marking->domain.axis[d].period > 0)
      bounds.high[d] = fmin(bounds.high[d], bounds.low[d] + marking->domain.axis[d].period);
  const double spacings = vring_bounds_width(&bounds, marking->domain.axis[1].is_flat) / marking->spacing;
  return (int)fmin(fmax(round(0.55 * sqrt(spacings)), 3), 32);
}

/* What rank 0 makes of the bodies. */
typedef struct {
  vring_scene scene;
  vring_marking markings[VRING_MOST_BODIES];
  vring_table surfaces[VRING_MOST_BODIES], runs[VRING_MOST_BODIES]; /* markers, and the inner nodes */
  bool touches[VRING_MOST_BODIES][VRING_MOST_BODIES];
  vring_table faces;
  vring_table earlier; /* markers of an old checkpoint, whose forces go on */
} draft;

static void free_draft(draft *all) {
  vring_scene_free(&all->scene);
  for (int b = 0; b < VRING_MOST_BODIES; b++) {
    vring_table_free(&all->surfaces[b]);
    vring_table_free(&all->runs[b]);
  }
  vring_table_free(&all->faces);
  vring_table_free(&all->earlier);
}

static vring_marking marking_of(const vring_flow *flow, int body) {
  vring_marking marking = {.domain = vring_lift_domain(&flow->settings->field.domain),
                           .spacing = flow->settings->field.spacing,
                           .body = body};
  vring_copy_row(marking.center, vring_bodies_of(flow)->motions[body].center, 3);
  return marking;
}

/* All are read before any is marked, since they hide each other. */
static vring_status read_solids(vring_flow *flow, double flow_radius, vring_scene *scene) {
  const vring_marking marking = marking_of(flow, 0);
  TRY(vring_scene_create(&marking.domain, marking.spacing, vring_bodies_of(flow)->count,
                         vring_bodies_of(flow)->motions, scene));
  for (int b = 0; b < scene->count; b++) {
    TRY(vring_body_surface(flow, b, scene));
    TRY(vring_body_check_size(flow, b, flow_radius, &scene->solids[b]));
  }
  return VRING_OK;
}

static vring_status mark_surface(vring_flow *flow, int body, draft *all) {
  const vring_solid *solid = &all->scene.solids[body];
  vring_marking *marking = &all->markings[body];
  *marking = marking_of(flow, body);
  marking->clip_box = solid->clip_box;
  const double depth = VRING_RETRACTION * marking->spacing;
  marking->depth = fmin(depth, vring_solid_thickness(&solid->size) / 2);
  TRY(vring_mark_wetted(&all->scene, marking, &all->surfaces[body], &vring_bodies_of(flow)->features[body],
                        all->touches[body]));
  if (all->surfaces[body].count == 0)
    return BAD_KEY(flow->settings, vring_key_of("body", body, "center").text,
                   "leaves none of the body's surface in the flow: it is behind a mirror or inside another "
                   "body, or fills the whole "
                   "domain. Check its place and its size");
  vring_bodies_of(flow)->features[body].width = vring_body_width(&all->scene, body);
  vring_bodies_of(flow)->checkpointed.degree =
      max64(vring_bodies_of(flow)->checkpointed.degree, degree_for(marking, &solid->size));
  vring_retract_markers(&all->scene, marking, depth, &all->surfaces[body]);
  vring_bodies_of(flow)->features[body].thin_share = vring_thin_share(&all->surfaces[body], marking->spacing);
  TRY(vring_draw_in_edges(marking, &all->surfaces[body]));
  return all->earlier.count > 0 ? vring_markers_take_forces(marking, &all->earlier, &all->surfaces[body])
                                : VRING_OK;
}

/* The inner nodes keep clear of the walls of the bodies that it touches, as of its own. */
static vring_status find_interior(int body, draft *all) {
  TABLE(walls);
  TRY(vring_table_create(&walls, WIDTH_OF(vring_marker), 0));
  for (int other = 0; other < all->scene.count; other++) {
    for (int64_t m = 0; m < all->surfaces[other].count && (other == body || all->touches[body][other]); m++) {
      vring_marker marker = vring_markers_in(&all->surfaces[other])[m];
      for (int d = 0; d < 3; d++)
        marker.arm[d] += all->markings[other].center[d] - all->markings[body].center[d];
      vring_table_append(&walls, &marker);
    }
  }
  TRY(vring_table_status(&walls));
  return vring_interior_find(&all->markings[body], &all->scene.solids[body].facets, &walls, &all->runs[body]);
}

static vring_status make_draft(vring_flow *flow, draft *all) {
  for (int b = 0; b < vring_bodies_of(flow)->count; b++) TRY(mark_surface(flow, b, all));
  for (int b = 0; b < vring_bodies_of(flow)->count; b++) TRY(find_interior(b, all));
  for (int b = 0; b < vring_bodies_of(flow)->count; b++)
    for (int other = 0; other < vring_bodies_of(flow)->count; other++)
      if (other != b && (all->touches[b][other] || all->touches[other][b]))
        vring_body_record_of(flow, b)->is_joined = 1;
  return VRING_OK;
}

static vring_status draw_faces(vring_flow *flow, draft *all) {
  for (int b = 0; b < vring_bodies_of(flow)->count; b++) TRY(vring_faces_append(&all->scene, b, &all->faces));
  return VRING_OK;
}

static vring_status deal_markers(vring_flow *flow, int body, draft *all) {
  const vring_marking marking = marking_of(flow, body);
  TABLE(inside);
  all->surfaces[body].width = WIDTH_OF(vring_marker);
  TRY(vring_interior_mark(flow->comm, &marking, &all->runs[body], &inside));
  TRY(vring_table_commit(flow->comm, &all->surfaces[body]));
  TRY(vring_table_concatenate(flow->comm, &vring_bodies_of(flow)->markers, &all->surfaces[body]));
  return vring_table_concatenate(flow->comm, &vring_bodies_of(flow)->markers, &inside);
}

/* From the draft's scene. */
static vring_status make_markers(vring_flow *flow, draft *all) {
  vring_bodies *bodies = vring_bodies_of(flow);
  TRY(ON_ROOT(flow->comm, make_draft(flow, all)));
  TRY(vring_broadcast(flow->comm, &bodies->checkpointed, sizeof bodies->checkpointed));
  TRY(vring_broadcast(flow->comm, bodies->features, (size_t)bodies->count * sizeof *bodies->features));
  TRY(vring_broadcast(flow->comm, bodies->records.values, (size_t)bodies->count * sizeof(vring_body_record)));
  for (int b = 0; b < bodies->count; b++) TRY(deal_markers(flow, b, all));
  return VRING_OK;
}

static vring_status make_tables(vring_flow *flow, double flow_radius) {
  RELEASED_BY(free_draft) draft all = {.faces.width = WIDTH_OF(vring_face)};
  TRY(ON_ROOT(flow->comm, read_solids(flow, flow_radius, &all.scene)));
  TRY(make_markers(flow, &all));
  TRY(ON_ROOT(flow->comm, draw_faces(flow, &all)));
  TRY(vring_table_commit(flow->comm, &all.faces));
  return vring_table_concatenate(flow->comm, &vring_bodies_of(flow)->faces, &all.faces);
}

vring_status vring_bodies_create(vring_flow *flow) {
  double flow_radius = 0;
  TRY(vring_vorticity_radius(flow, &flow_radius));
  TRY(vring_motions_create(flow));
  TRY(make_tables(flow, flow_radius));
  TRY(vring_bodies_survey(flow));
  for (int b = 0; b < vring_bodies_of(flow)->count; b++) TRY(vring_body_check_place(flow, b));
  return VRING_OK;
}

/* Their rows end with the force. */
static vring_status gather_earlier_markers(vring_flow *flow, vring_table *earlier) {
  vring_table *markers = &vring_bodies_of(flow)->markers;
  TABLE(surface);
  TRY(vring_table_create(&surface, WIDTH_OF(vring_marker), 0));
  for (int64_t i = 0; i < markers->count; i++) {
    vring_marker marker = {0};
    vring_copy_row((double *)&marker, vring_row(markers, i), PLACE_OF(vring_marker, depth));
    if (marker.is_inside == 0) vring_table_append(&surface, &marker);
  }
  TRY(vring_table_status(&surface));
  TRY(vring_table_balance(flow->comm, &surface));
  TRY(vring_table_create_blocks(flow->comm, markers, surface.width, 0));
  return vring_table_look_up_first(flow->comm, &surface, flow->comm->rank == 0 ? surface.total : 0, earlier);
}

/* A checkpoint from before format 7 has markers of another kind, and no records. */
static vring_status mark_faces(vring_flow *flow) {
  RELEASED_BY(free_draft) draft all = {0};
  TRY(gather_earlier_markers(flow, &all.earlier));
  TRY(vring_motions_create_steady(flow));
  TRY(vring_faces_gather(flow, false, &all.scene));
  for (int b = 0; b < all.scene.count; b++) all.scene.solids[b].has_parts = true;
  return make_markers(flow, &all);
}

vring_status vring_bodies_connect(vring_flow *flow) {
  TRY(vring_bodies_of(flow)->markers.width == WIDTH_OF(vring_marker) ? vring_motions_connect(flow)
                                                                     : mark_faces(flow));
  return vring_bodies_survey(flow);
}

vring_status vring_bodies_start_at_once(vring_flow *flow) {
  TIMED(flow->comm, VRING_PHASE_SETUP);
  int rounds = 0;
  for (int b = 0; b < vring_bodies_of(flow)->count; b++)
    rounds = (int)max64(
        rounds, VRING_ROUNDS_AT_START * (norm3(vring_body_record_of(flow, b)->state.spin) > 0 ? 2L : 1L));
  flow->latest_step = 0;
  vring_bodies_of(flow)->checkpointed.rounds = 0;
  for (int round = 0; round < rounds; round++) {
    TRY(flow->kind->after_step(flow));
    TRY(vring_gridded_peak(flow, &flow->checkpointed.peak_strength));
  }
  return VRING_OK;
}

vring_status vring_bodies_refuse_rest(const vring_flow *flow) {
  bool any_moves = flow->rows[VRING_ELEMENTS].total > 0 || vring_flow_has(flow, VRING_DRIVES_FLOW);
  for (int b = 0; b < vring_bodies_of(flow)->count; b++) any_moves |= vring_body_speed(flow, b) > 0;
  if (any_moves) return VRING_OK;
  return BAD_KEY(flow->settings, "body.0",
                 "is at rest in a fluid at rest; give domain.stream, or a motion of the body");
}

vring_status vring_bodies_begin(vring_flow *flow) {
  vring_bodies_note_idle_keys(flow);
  if (!flow->settings->takes_elements) TRY(vring_bodies_refuse_rest(flow)); /* a caller may yet drive it */
  vring_bodies_check_grid(flow);
  return flow->settings->resume_file ? VRING_OK : vring_bodies_start_at_once(flow);
}
