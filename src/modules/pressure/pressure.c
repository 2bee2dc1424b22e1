#include "modules/pressure/pressure.h"

#include "elements/flow/hooks.h"
#include "elements/grid/meshing.h"
#include "mesh/grid/plane.h"
#include "mesh/solver/box.h"
#include "mesh/solver/lines.h"
#include "mesh/solver/step.h"
#include "modules/stream/stream.h"

static bool is_given(const vring_settings *settings) { return settings->output.pressure; }

static vring_status prepare(vring_settings *settings) {
  return vring_meshing_require(settings, "output.pressure");
}

static vring_status admit_step(const vring_flow *flow) {
  if (!vring_flow_has(flow, VRING_ADDS_UNKNOWN_VELOCITY)) return VRING_OK;
  return REFUSE(
      "output.pressure cannot go with an external velocity, since vring does not know the pressure that "
      "drives that");
}

/* u x omega + f, times a cell's volume. */
static vring_status find_force(vring_flow *flow, vring_node_field *force) {
  vring_solver *solver = &flow->solver;
  double power = 0;
  TRY(vring_solver_work_field(solver, VRING_FLUX_SPACE, VRING_POLAR, force));
  vring_node_field_clear(&solver->grid, force);
  flow->wants_whole_forces = true;
  const vring_status status =
      solver->terms.add_forces ? solver->terms.add_forces(solver->terms.context, force) : VRING_OK;
  flow->wants_whole_forces = false;
  TRY(status);
  return vring_solver_add_cross_product(solver, force, true, &power);
}

/* p = H - |v|^2 / 2 + constant - acceleration . (x - origin), where v is the velocity that the solver holds.
 * All is on the mesh's axes. */
typedef struct {
  double constant, acceleration[3], origin[3];
} pressure_gauge;

static double pressure_of(const pressure_gauge *gauge, double head, const double velocity[3],
                          const double position[3]) {
  double arm[3];
  subtract3(position, gauge->origin, arm);
  return head - dot3(velocity, velocity) / 2 + gauge->constant - dot3(gauge->acceleration, arm);
}

static void vector_at(double *const line[3], int z, double vector[3]) {
  for (int c = 0; c < 3; c++) vector[c] = line[c] ? line[c][z] : 0;
}

typedef struct {
  double speed2, strength[3];
} node_sums;

static void add_line(const void *context, const vring_line_visit *line) {
  const vring_solver *solver = context;
  node_sums *sums = (node_sums *)line->sums;
  double *velocities[3];
  double *strengths[3];
  vring_node_lines(&solver->velocity.field, line->x, line->y, velocities);
  vring_node_lines(&solver->strength.field, line->x, line->y, strengths);
  for (int z = 0; z < solver->grid.own[2].count; z++) {
    const double share = line->share * vring_shape_share(&solver->grid.shape, 2, z);
    double vector[3];
    vector_at(velocities, z, vector);
    sums->speed2 += share * dot3(vector, vector);
    vector_at(strengths, z, vector);
    add_scaled3(sums->strength, share, vector);
  }
}

/* Across the one open axis of a layer, its net vorticity makes the far fluid move at half of its jump. */
static double far_speed2(const vring_domain *domain, int open, const double strength[3]) {
  const vring_axis *others[2] = {&domain->axis[(open + 1) % 3], &domain->axis[(open + 2) % 3]};
  double area = 1;
  double squares = 0;
  for (int k = 0; k < 2; k++) {
    area *= others[k]->is_flat ? 1 : vring_axis_length(others[k]);
    squares += others[1 - k]->period > 0 ? square(strength[(open + 1 + k) % 3]) : 0;
  }
  return vring_axis_is_mirrored(&domain->axis[open]) ? 0 : squares / square(2 * area);
}

/* Makes p 0 far away, or its mean 0 in a closed box. A stream that speeds up needs a uniform gradient, which
 * is taken as 0 in the middle of the bodies, or where the vorticity began. */
static vring_status find_gauge(vring_flow *flow, pressure_gauge *gauge) {
  const vring_solver *solver = &flow->solver;
  const vring_domain *domain = &solver->grid.shape.domain;
  const vring_bounds bodies = solver->terms.find_bounds(solver->terms.context);
  double stream[3];
  double acceleration[3];
  vring_stream_at(flow, flow->time, stream, acceleration);
  gauge->constant = square(distance3(stream, solver->domain->freestream)) / 2;
  vring_lift_vector(solver->domain, VRING_POLAR, acceleration, gauge->acceleration);
  vring_lift_vector(solver->domain, VRING_POLAR, flow->checkpointed.guard.centre, gauge->origin);
  int open_axes = 0;
  int open = 0;
  for (int d = 0; d < 3; d++) {
    if (bodies.low[d] <= bodies.high[d]) gauge->origin[d] = (bodies.low[d] + bodies.high[d]) / 2;
    if (domain->axis[d].period > 0) gauge->acceleration[d] = 0;
    open_axes += vring_axis_is_open(&domain->axis[d]);
    if (vring_axis_is_open(&domain->axis[d])) open = d;
  }
  if (open_axes > 1) return VRING_OK;

  node_sums sums = {0};
  TRY(vring_for_lines((vring_line_loop){.grid = &solver->grid,
                                        .strength = &solver->strength.field,
                                        .sums = (double *)&sums,
                                        .sum_count = WIDTH_OF(sums)},
                      add_line, solver));
  TRY(vring_sum(flow->comm, (double *)&sums, WIDTH_OF(sums)));
  if (open_axes == 1) gauge->constant += far_speed2(domain, open, sums.strength) / 2;
  if (open_axes == 0)
    gauge->constant =
        vring_domain_mean(solver->domain, sums.speed2 * vring_shape_cell(&solver->grid.shape)) / 2;
  return VRING_OK;
}

/* Adds the field of H to the solver's own mesh. */
static vring_status solve_in_box(vring_solver *solver, const vring_node_field *force,
                                 vring_grid_field **head) {
  vring_mesh *mesh = &solver->mesh;
  TRY(vring_solver_fit_mesh(solver, &solver->grid.shape, mesh));
  TRY(vring_transform_forward(&mesh->poisson.transform, force, false));
  TRY(vring_mesh_add_field(mesh, vring_field_of_map(VRING_FORCE_TO_HEAD), head));
  const vring_node_field nodes = vring_node_field_over(&mesh->grid, *head);
  return vring_poisson_solve(&mesh->poisson, VRING_FORCE_TO_HEAD, &nodes);
}

/* Rows of a position and a force. Spreading adds the images, so a node on a mirror gives only its share. */
static vring_status list_forces(const vring_solver *solver, const vring_node_field *force,
                                vring_table *rows) {
  const vring_index_range *own = solver->grid.own;
  SCRATCH(scratch);
  vring_node_places places;
  TRY(vring_node_places_create(&solver->grid, (double[3]){0}, &scratch, &places));
  TRY(vring_table_create(rows, 6, 0));
  for (int64_t n = 0; n < (int64_t)own[0].count * own[1].count; n++) {
    const int64_t x = n / own[1].count;
    const int64_t y = n % own[1].count;
    double *line[3];
    vring_node_lines(force, x, y, line);
    for (int z = 0; z < own[2].count; z++) {
      double row[6] = {places.position[0][x], places.position[1][y], places.position[2][z]};
      double whole[3];
      vector_at(line, z, whole);
      add_scaled3(row + 3, places.share[0][x] * places.share[1][y] * places.share[2][z], whole);
      if (whole[0] != 0 || whole[1] != 0 || whole[2] != 0) vring_table_append(rows, row);
    }
  }
  return vring_table_status(rows);
}

/* The same on the solver's wide mesh, which then reaches these bounds too. */
static vring_status solve_widely(vring_solver *solver, const vring_node_field *force, vring_bounds bounds,
                                 vring_grid_field **head) {
  const vring_grid_shape *box = &solver->grid.shape;
  vring_mesh *mesh = &solver->wide_mesh;
  for (int d = 0; d < 3; d++) {
    bounds.low[d] = fmin(bounds.low[d], (double)box->first[d] * box->spacing);
    bounds.high[d] = fmax(bounds.high[d], (double)(box->first[d] + box->nodes[d] - 1) * box->spacing);
  }
  const vring_grid_shape wide = vring_box_around(&box->domain, box->spacing, &bounds);
  if (vring_solver_admit(solver, &wide) != VRING_OK)
    return FAIL(
        "the pressure needs a mesh that reaches all probes and samples, but %s. Keep those nearer the "
        "vorticity",
        vring_error_message());
  TRY(vring_solver_fit_mesh(solver, &wide, mesh));

  TABLE(rows);
  TRANSFER(transfer);
  MESH_FIELD(spread);
  TRY(list_forces(solver, force, &rows));
  TRY(vring_mesh_add_field(mesh, (vring_grid_field){"force", 1, .symmetry = {VRING_POLAR}}, &spread));
  TRY(vring_transfer_create(
      &mesh->grid, mesh->simd, mesh->interpolation, &rows,
      (vring_column){.name = "force", .first = 3, .components = 3, .symmetry = VRING_POLAR}, &transfer));
  TRY(vring_transfer_spread(&transfer, spread));
  return vring_mesh_solve(mesh, spread, VRING_FORCE_TO_HEAD, head);
}

vring_status vring_pressure_at(vring_flow *flow, const vring_table *points, const vring_table *velocities,
                               vring_table *pressures) {
  vring_solver *solver = &flow->solver;
  const int dimension = flow->settings->dimension;
  TABLE(lifted);
  TRY(vring_table_create_like(&lifted, 3, points));
  for (int64_t i = 0; i < points->count; i++)
    for (int d = 0; d < dimension; d++)
      vring_row(&lifted, i)[vring_lifted_axis(solver->domain, d)] = vring_row(points, i)[d];
  vring_bounds bounds = VRING_NO_BOUNDS;
  TRY(vring_bounds_widen(flow->comm, &solver->grid.shape.domain, &lifted, &bounds));
  const bool is_in_box = vring_shape_holds(&solver->grid.shape, &bounds, VRING_BOX_MARGIN);

  pressure_gauge gauge;
  vring_node_field force;
  MESH_FIELD(head);
  TRANSFER(transfer);
  const vring_mesh *mesh = is_in_box ? &solver->mesh : &solver->wide_mesh;
  TRY(find_gauge(flow, &gauge));
  TRY(find_force(flow, &force));
  TRY(is_in_box ? solve_in_box(solver, &force, &head) : solve_widely(solver, &force, bounds, &head));
  TRY(vring_table_create_like(pressures, 1, points));
  TRY(vring_transfer_create(&mesh->grid, mesh->simd, mesh->interpolation, &lifted, VRING_NO_COLUMN,
                            &transfer));
  TRY(vring_transfer_gather(&transfer, head, pressures, vring_column_of("head", 1)));
  for (int64_t i = 0; i < points->count; i++) {
    double velocity[3] = {0};
    for (int d = 0; d < dimension; d++)
      velocity[d] = vring_row(velocities, i)[d] - solver->domain->freestream[d];
    pressures->values[i] = pressure_of(&gauge, pressures->values[i], velocity, vring_row(&lifted, i));
  }
  return VRING_OK;
}

vring_status vring_pressure_at_nodes(vring_flow *flow, vring_node_field *pressure) {
  vring_solver *solver = &flow->solver;
  const vring_index_range *own = solver->grid.own;
  pressure_gauge gauge;
  vring_node_field force;
  vring_node_places places;
  SCRATCH(scratch);
  MESH_FIELD(head);
  TRY(find_gauge(flow, &gauge));
  TRY(find_force(flow, &force));
  TRY(solve_in_box(solver, &force, &head));
  TRY(vring_solver_work_field(solver, VRING_FLUX_SPACE, VRING_SCALARS, pressure));
  TRY(vring_node_places_create(&solver->grid, (double[3]){0}, &scratch, &places));
  const vring_node_field heads = vring_node_field_over(&solver->mesh.grid, head);
  vring_node_field_copy(&solver->grid, &heads, 1, false, pressure);

  for (int64_t n = 0; n < (int64_t)own[0].count * own[1].count; n++) {
    const int64_t x = n / own[1].count;
    const int64_t y = n % own[1].count;
    double *values = vring_node_line(pressure, 0, x, y);
    double *velocities[3];
    vring_node_lines(&solver->velocity.field, x, y, velocities);
    for (int z = 0; z < own[2].count; z++) {
      double velocity[3];
      vector_at(velocities, z, velocity);
      values[z] =
          pressure_of(&gauge, values[z], velocity,
                      (double[]){places.position[0][x], places.position[1][y], places.position[2][z]});
    }
  }
  return VRING_OK;
}

const vring_module vring_pressure_module = {
    .traits = VRING_NEEDS_MESH,
    .is_given = is_given,
    .prepare = prepare,
    .admit_step = admit_step,
    .find_node_scalar = vring_pressure_at_nodes,
    .node_scalar_name = "pressure",
};
