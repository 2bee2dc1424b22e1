#include "modules/outflow/far_wake.h"

#include <stdlib.h>

#include "base/maths.h"
#include "parallel/blocks.h"
#include "parallel/threads.h"

enum { MOST_SPANS = 14 }; /* for each outflow and axis */

typedef struct {
  double circulation, position[3], velocity[3]; /* at the end of its span */
} line_vortex;

/* What faded from one time to another. The members' order is part of the format. */
typedef struct {
  double outflow, axis; /* of the lines */
  double from, to, core;
  line_vortex of_sign[2];
} span;

extern const vring_module vring_far_wake_module;

/* Its whole state is one table of spans. */
static vring_table *table_of(const vring_flow *flow) {
  return vring_module_state(flow, &vring_far_wake_module);
}
static span *spans_of(const vring_flow *flow) { return (span *)table_of(flow)->values; }

/* Of lines along the axis, or 0 if there can be none. A closed box has no far away. */
static double line_length(const vring_domain *domain, int axis) {
  if (vring_domain_volume(domain) > 0) return 0;
  if (vring_domain_dimension(domain) == 2) return axis == 2;
  return vring_axis_length(&domain->axis[axis]);
}

void vring_faded_add(const vring_fading *fading, const double *position, const double *strength, double speed,
                     vring_faded faded) {
  for (int axis = fading->dimension == 2 ? 2 : 0; axis < 3; axis++) {
    const double part = strength[fading->dimension == 2 ? 0 : axis];
    faded[axis][part < 0].circulation += part;
    faded[axis][part < 0].speed += part * speed;
    for (int d = 0; d < fading->dimension; d++)
      faded[axis][part < 0].moment[d] += part * (position[d] - fading->point[d]);
  }
}

static void merge(span *older, const span *newer) {
  for (int s = 0; s < 2; s++) {
    line_vortex *own = &older->of_sign[s];
    const line_vortex *other = &newer->of_sign[s];
    own->circulation += other->circulation;
    const double share = own->circulation != 0 ? other->circulation / own->circulation : 1;
    add_scaled3(own->position, newer->to - older->to, own->velocity);
    for (int d = 0; d < 3; d++) {
      own->position[d] += share * (other->position[d] - own->position[d]);
      own->velocity[d] += share * (other->velocity[d] - own->velocity[d]);
    }
  }
  older->to = newer->to;
}

/* Merges the two neighbouring spans whose joint duration is least for their age. The choice depends on
 * times alone, so round-off in the flow cannot change it. */
static void thin_out(vring_flow *flow, const span *newest) {
  span *all = spans_of(flow);
  span *pair[2] = {NULL, NULL};
  span *before = NULL;
  int count = 0;
  double least = INFINITY;
  for (span *own = all; own < all + table_of(flow)->count; own++) {
    if (own->outflow != newest->outflow || own->axis != newest->axis) continue;
    const double length = before ? own->to - before->from : INFINITY;
    const double cost = length / (newest->to - own->to + 40 * M_SQRT2 * (newest->to - newest->from));
    if (cost < least * (1 - 1e-6)) {
      least = cost;
      pair[0] = before;
      pair[1] = own;
    }
    before = own;
    count++;
  }
  if (count <= MOST_SPANS || !pair[0]) return;
  merge(pair[0], pair[1]);
  memmove(pair[1], pair[1] + 1, (size_t)(all + --table_of(flow)->count - pair[1]) * sizeof(span));
}

static void add_span(vring_flow *flow, int outflow, int axis, vring_faded faded) {
  const vring_domain *domain = &flow->settings->field.domain;
  const vring_fading fading = vring_fading_of(flow, outflow);
  span fresh = {.outflow = outflow,
                .axis = axis,
                .from = flow->time - flow->latest_step,
                .to = flow->time,
                .core = fading.length / 2};
  for (int s = 0; s < 2; s++) {
    const double strength = faded[axis][s].circulation;
    line_vortex *line = &fresh.of_sign[s];
    const double speed = strength != 0 ? faded[axis][s].speed / strength : 0;
    line->circulation = strength / line_length(domain, axis);
    for (int d = 0; d < 3; d++) {
      line->position[d] = fading.point[d] + (strength != 0 ? faded[axis][s].moment[d] / strength : 0);
      line->velocity[d] =
          domain->freestream[d] + (speed - dot3(domain->freestream, fading.normal)) * fading.normal[d];
    }
  }
  if (fresh.of_sign[0].circulation == 0 && fresh.of_sign[1].circulation == 0) return;
  table_of(flow)->width = WIDTH_OF(span);
  vring_table_append(table_of(flow), &fresh);
  thin_out(flow, &fresh);
}

vring_status vring_far_wake_grow(vring_flow *flow, vring_faded *faded) {
  const vring_settings *settings = flow->settings;
  const vring_domain *domain = &settings->field.domain;
  if (line_length(domain, 0) + line_length(domain, 1) + line_length(domain, 2) == 0) return VRING_OK;
  TRY(vring_sum(flow->comm, (double *)faded, vring_outflow_tables(settings).count * WIDTH_OF(vring_faded)));
  for (int o = 0; o < vring_outflow_tables(settings).count; o++)
    for (int axis = 0; axis < 3; axis++)
      if (line_length(domain, axis) > 0 && vring_outflow_tables(settings).items[o].normal[axis] == 0)
        add_span(flow, o, axis, faded[o]);
  return vring_table_status(table_of(flow));
}

/* The lines along one axis with their mirror images, in the plane across it. If that has a closed axis, it is
 * the first, and they repeat along it. */
typedef struct {
  int axis[2];
  double wavenumber; /* 2 pi over the repeat, or 0 */
  double origin[2];
  vring_table lines;
  const vring_table *points;
  vring_table *velocities;
} plane_of_lines;

/* With a wavenumber k, the place is cos kx, sin kx and exp ky. */
typedef struct {
  double place[3], strength, core2;
} line_in_plane;

static void free_plane(plane_of_lines *plane) { vring_table_free(&plane->lines); }

static void find_place(const plane_of_lines *plane, const double *position, double place[3]) {
  const double largest_exponent = 150;
  const double k = plane->wavenumber;
  const double x = position[plane->axis[0]] - plane->origin[0];
  const double y = position[plane->axis[1]] - plane->origin[1];
  place[0] = k > 0 ? cos(k * x) : x;
  place[1] = k > 0 ? sin(k * x) : y;
  place[2] = k > 0 ? exp(fmin(fmax(k * y, -largest_exponent), largest_exponent)) : 0;
}

static void add_line(const vring_flow *flow, const span *own, const line_vortex *line,
                     plane_of_lines *plane) {
  const vring_domain *domain = &flow->settings->field.domain;
  const double k = plane->wavenumber;
  const double handedness = plane->axis[1] == (plane->axis[0] + 1) % 3 ? 1 : -1;
  for (int image = 0; image < 4 && line->circulation != 0; image++) {
    double position[3] = {line->position[0], line->position[1], line->position[2]};
    line_in_plane seen = {.strength = handedness * line->circulation / (2 * M_PI),
                          .core2 = square(k > 0 ? k * own->core : own->core)};
    add_scaled3(position, vring_flow_stage_time(flow) - own->to, line->velocity);
    for (int a = 0; a < 2; a++) {
      const vring_axis *axis = &domain->axis[plane->axis[a]];
      if (!(image >> a & 1)) continue;
      seen.strength *= vring_axis_is_mirrored(axis) ? -1 : 0;
      position[plane->axis[a]] = 2 * vring_axis_mirror(axis) - position[plane->axis[a]];
    }
    find_place(plane, position, seen.place);
    if (seen.strength != 0) vring_table_append(&plane->lines, &seen);
  }
}

enum { BATCH = 64 }; /* points, which lie side by side for the vector unit */
typedef struct {
  double place[3][BATCH], u[BATCH], v[BATCH];
} point_batch;

/* A line gives (-y, x) / (r^2 + core^2). */
static void add_lone_line(line_in_plane line, point_batch *batch) {
#pragma omp simd
  for (int i = 0; i < BATCH; i++) {
    const double x = batch->place[0][i] - line.place[0];
    const double y = batch->place[1][i] - line.place[1];
    const double factor = line.strength / (x * x + y * y + line.core2);
    batch->u[i] -= factor * y;
    batch->v[i] += factor * x;
  }
}

/* A row of them gives k (-sinh ky, sin kx) / 2 (cosh ky - cos kx + (k core)^2 / 2), as Krasny smooths it.
 * Both parts are multiplied by 2 exp(k y) exp(k y0). */
static void add_row_of_lines(line_in_plane line, double k, point_batch *batch) {
  const double *place = line.place;
#pragma omp simd
  for (int i = 0; i < BATCH; i++) {
    const double height = batch->place[2][i];
    const double both = height * place[2];
    const double cosine = batch->place[0][i] * place[0] + batch->place[1][i] * place[1];
    const double factor =
        line.strength * k / 2 / (square(height) + square(place[2]) + both * (line.core2 - 2 * cosine));
    batch->u[i] -= factor * (square(height) - square(place[2]));
    batch->v[i] += factor * 2 * both * (batch->place[1][i] * place[0] - batch->place[0][i] * place[1]);
  }
}

static void add_velocities(const void *context, vring_chunk chunk) {
  const plane_of_lines *plane = context;
  const line_in_plane *lines = (const line_in_plane *)plane->lines.values;
  point_batch batch = {0};
  for (int i = 0; i < BATCH; i++) {
    double at[3];
    find_place(plane, vring_row(plane->points, min64(chunk.begin + i, chunk.end - 1)), at);
    for (int d = 0; d < 3; d++) batch.place[d][i] = at[d];
  }
  for (int64_t n = 0; n < plane->lines.count; n++) {
    if (plane->wavenumber > 0) {
      add_row_of_lines(lines[n], plane->wavenumber, &batch);
    } else {
      add_lone_line(lines[n], &batch);
    }
  }
  for (int64_t i = chunk.begin; i < chunk.end; i++) {
    vring_row(plane->velocities, i)[plane->axis[0]] += batch.u[i - chunk.begin];
    vring_row(plane->velocities, i)[plane->axis[1]] += batch.v[i - chunk.begin];
  }
}

static vring_status add_velocity(const vring_flow *flow, const vring_table *points, vring_table *velocities) {
  const vring_domain *domain = &flow->settings->field.domain;
  for (int axis = 0; axis < 3; axis++) {
    if (line_length(domain, axis) == 0) continue;
    const int turn = vring_axis_length(&domain->axis[(axis + 2) % 3]) > 0;
    RELEASED_BY(free_plane)
    plane_of_lines plane = {.axis = {(axis + 1 + turn) % 3, (axis + 2 - turn) % 3},
                            .lines.width = WIDTH_OF(line_in_plane),
                            .points = points,
                            .velocities = velocities};
    const double repeat = vring_axis_repeat(&domain->axis[plane.axis[0]]);
    const span *all = spans_of(flow);
    plane.wavenumber = repeat > 0 ? 2 * M_PI / repeat : 0;
    for (int a = 0; a < 2; a++)
      plane.origin[a] = all[table_of(flow)->count - 1].of_sign[0].position[plane.axis[a]];
    for (int64_t n = 0; n < 2 * table_of(flow)->count; n++)
      if (all[n / 2].axis == axis) add_line(flow, &all[n / 2], &all[n / 2].of_sign[n % 2], &plane);
    TRY(vring_table_status(&plane.lines));
    vring_for_chunks(flow->comm->threads, 0, points->count, BATCH, add_velocities, &plane);
  }
  return VRING_OK;
}

static vring_status add_rates(vring_flow *flow) {
  for (int g = vring_flow_first_moving(flow); g < VRING_GROUPS; g++)
    TRY(add_velocity(flow, &flow->rows[g], &flow->rate[g]));
  return VRING_OK;
}

static vring_status write_dataset(vring_flow *flow, vring_h5 *snapshot) {
  const int64_t count = table_of(flow)->count;
  const bool is_root = flow->comm->rank == 0;
  const vring_table rows = {.values = table_of(flow)->values,
                            .width = WIDTH_OF(span),
                            .count = is_root ? count : 0,
                            .first = is_root ? 0 : count,
                            .total = count};
  return vring_h5_write(snapshot, "/", &rows, vring_column_of("far_wake", rows.width));
}

static vring_status resume(vring_flow *flow, vring_h5 *snapshot) {
  int64_t count = 0;
  int columns = 0;
  TRY(vring_h5_shape(snapshot, "/far_wake", &count, &columns));
  if (count <= 0) return VRING_OK;
  if (count > (int64_t)3 * MOST_SPANS * VRING_MOST_OUTFLOWS)
    return REFUSE("%s: its /far_wake is damaged", snapshot->path.text);
  TABLE(rows);
  TRY(vring_h5_read(snapshot, "/far_wake", WIDTH_OF(span), &rows));
  return vring_table_look_up_first(flow->comm, &rows, count, table_of(flow));
}

static bool is_active(const vring_flow *flow) { return table_of(flow)->count > 0; }

static const vring_stored_table tables[] = {{"far_wake", 0, WIDTH_OF(span), .is_replicated = true}, {0}};

const vring_module vring_far_wake_module = {
    .traits = VRING_KEEPS_VORTICITY,
    .is_active = is_active,
    .state_size = sizeof(vring_table),
    .tables = tables,
    .resume = resume,
    .add_rates = add_rates,
    .add_velocity = add_velocity,
    .write = write_dataset,
};
