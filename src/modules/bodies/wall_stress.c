#include "modules/bodies/wall_stress.h"

#include "mesh/grid/plane.h"
#include "mesh/solver/box.h"
#include "mesh/solver/points.h"
#include "modules/pressure/pressure.h"

/* Whether the face comes near the body's markers or their mirror images. */
static bool is_in_reach(const vring_flow *flow, const vring_face *face) {
  const vring_motion *motion = &vring_bodies_of(flow)->motions[(int)face->body];
  const double margin = 2 * flow->settings->spacing;
  vring_bounds own = VRING_NO_BOUNDS;
  for (int c = 0; c < flow->settings->dimension; c++) vring_bounds_include(face->facet.corner[c], &own);
  for (int d = 0; d < 3; d++) {
    if (flow->solver.grid.shape.domain.axis[d].is_flat) continue;
    const bool is_cut = vring_bodies_of(flow)->measures[(int)face->body].is_cut[d];
    const double slack = margin + (is_cut ? motion->reach.high[d] - motion->reach.low[d] : 0);
    if (own.low[d] > motion->reach.high[d] + slack || own.high[d] < motion->reach.low[d] - slack)
      return false;
  }
  return true;
}

/* Halves the longest side, again and again. In the plane a face is its first side. */
static void bisect(const vring_flow *flow, const vring_face *face, vring_table *fine) {
  const int sides = flow->settings->dimension == 3 ? 3 : 1;
  int longest = 0;
  double length = 0;
  for (int c = 0; c < sides; c++) {
    const double own = distance3(face->facet.corner[c], face->facet.corner[(c + 1) % 3]);
    if (own > length * (1 + 1e-9)) longest = c;
    length = fmax(length, own);
  }
  if (length <= (sides == 3 ? 1.5 : 0.75) * flow->settings->spacing || !is_in_reach(flow, face)) {
    vring_table_append(fine, face);
    return;
  }
  for (int end = 1; end >= 0 && !fine->failed; end--) {
    vring_face half = *face;
    for (int d = 0; d < 3; d++)
      half.facet.corner[(longest + end) % 3][d] =
          (face->facet.corner[longest][d] + face->facet.corner[(longest + 1) % 3][d]) / 2;
    bisect(flow, &half, fine);
  }
}

vring_status vring_faces_refine(const vring_flow *flow, const vring_table *faces, vring_table *fine) {
  TRY(vring_table_create(fine, WIDTH_OF(vring_face), 0));
  for (int64_t f = 0; f < faces->count; f++) bisect(flow, (const vring_face *)vring_row(faces, f), fine);
  return vring_table_status(fine);
}

/* Probes lie along the normal, from the wall out to where the force ends. */
enum { PROBES = 7 };
static const double probe_gap = 0.5; /* in spacings */

/* On the mesh's axes. */
typedef struct {
  double position[3];
  double pressure, force[3], strength[3];
} probe;

static bool is_on_mesh(const vring_solver *solver, const double place[3]) {
  vring_bounds bounds = VRING_NO_BOUNDS;
  double folded[3] = {place[0], place[1], place[2]};
  vring_domain_fold(&solver->grid.shape.domain, folded);
  vring_bounds_include(folded, &bounds);
  return vring_shape_holds(&solver->grid.shape, &bounds, VRING_BOX_MARGIN);
}

static vring_status list_probes(const vring_flow *flow, vring_table *points, vring_table *probes) {
  TRY(vring_table_create(probes, WIDTH_OF(probe), 0));
  for (int64_t i = 0; i < points->count; i++) {
    vring_surface_point *point = (vring_surface_point *)vring_row(points, i);
    probe line[PROBES] = {0};
    for (int k = 0; k < PROBES; k++) {
      double place[3] = {0};
      vring_copy_row(place, point->position, flow->settings->dimension);
      add_scaled3(place, k * probe_gap * flow->settings->spacing, point->normal);
      vring_lift_vector(flow->solver.domain, VRING_POLAR, place, line[k].position);
    }
    const bool fits =
        is_on_mesh(&flow->solver, line[0].position) && is_on_mesh(&flow->solver, line[PROBES - 1].position);
    point->pressure = point->shear[0] = point->shear[1] = point->shear[2] = fits ? 0 : NAN;
    for (int k = 0; k < PROBES && fits; k++) vring_table_append(probes, &line[k]);
  }
  return vring_table_status(probes);
}

static vring_status read_probes(vring_flow *flow, vring_table *probes) {
  vring_solver *solver = &flow->solver;
  vring_kinematics states[VRING_MOST_BODIES];
  const vring_boundary now = vring_bodies_now(flow, states);
  vring_node_field field;
  TRY(vring_pressure_at_nodes(flow, &field));
  TRY(vring_solver_gather(solver, VRING_DELTA_KERNEL, &field, probes, probes, COLUMN_OF(probe, pressure)));
  TRY(vring_solver_work_field(solver, VRING_FLUX_SPACE, VRING_POLAR, &field));
  vring_node_field_clear(&solver->grid, &field);
  TRY(vring_boundary_add_forces(&now, true, solver, &field));
  TRY(vring_solver_gather(solver, VRING_DELTA_KERNEL, &field, probes, probes, COLUMN_OF(probe, force)));
  return vring_solver_gather(solver, VRING_DELTA_KERNEL, &solver->strength.field, probes, probes,
                             COLUMN_OF(probe, strength));
}

static void set_traction(const vring_flow *flow, const probe line[PROBES], vring_surface_point *point) {
  const vring_grid_shape *shape = &flow->solver.grid.shape;
  const double share = vring_delta_kernel_share(shape);
  const double per_volume = 1 / (share * vring_shape_cell(shape));
  double lifted[3] = {0};
  double beyond[3];
  double vorticity[3];
  for (int k = 0; k < PROBES; k++) /* Simpson's rule; the force has ended at the last */
    add_scaled3(lifted,
                (k == 0  ? 1
                 : k % 2 ? 4
                         : 2) *
                    probe_gap * shape->spacing / 3 * per_volume,
                line[k].force);
  vring_lift_vector(flow->solver.domain, VRING_POLAR, lifted, beyond);
  vring_lift_vector(flow->solver.domain, VRING_AXIAL, line->strength, vorticity);
  for (int d = 0; d < 3; d++)
    vorticity[d] = flow->settings->viscosity * (per_volume * vorticity[d] - 2 * point->spin[d]);

  point->pressure = line->pressure / share + dot3(beyond, point->normal);
  cross3(vorticity, point->normal, point->shear);
  add_scaled3(point->shear, -1, beyond);
  add_scaled3(point->shear, dot3(beyond, point->normal), point->normal);
}

vring_status vring_wall_stress(vring_flow *flow, vring_table *points) {
  TABLE(probes);
  TRY(list_probes(flow, points, &probes));
  TRY(read_probes(flow, &probes));
  const probe *line = (const probe *)probes.values;
  for (int64_t i = 0; i < points->count; i++) {
    vring_surface_point *point = (vring_surface_point *)vring_row(points, i);
    if (isnan(point->pressure)) continue;
    set_traction(flow, line, point);
    line += PROBES;
  }
  return VRING_OK;
}
