#include "modules/samples/samples.h"

#include "elements/files/snapshot_parts.h"
#include "elements/footprint.h"
#include "input/blame.h"
#include "input/key_macros.h"
#include "input/read_settings.h"
#include "modules/pressure/pressure.h"
#include "velocity/workspace.h"

static vring_status sample_rules(vring_settings *settings, int index) {
  const vring_sample *sample = vring_sample_at(settings, index);
  const vring_key_name points = vring_key_of("sample", index, "points");
  const vring_key_name edges = vring_key_of("sample", index, "edges");
  TRY(vring_settings_default(settings, vring_key_of("sample", index, "name").text, "sample %d", index));
  if (sample->edges.count < 1 || sample->edges.count > settings->dimension)
    return BAD_KEY(settings, edges.text,
                   "must hold 1 vector for a line, 2 for a plane or, in 3D, 3 for a box");
  if (sample->points.count != sample->edges.count)
    return BAD_KEY(settings, points.text, "must hold a count for each of the %d edges", sample->edges.count);
  for (int e = 0; e < sample->edges.count; e++) {
    const double *edge = sample->edges.values + (ptrdiff_t)e * settings->dimension;
    if (dot(edge, edge, settings->dimension) == 0)
      return BAD_KEY(settings, edges.text, "holds a zero vector; give each edge a length");
    if (sample->points.values[e] != floor(sample->points.values[e]))
      return BAD_KEY(settings, points.text, "must hold whole numbers");
  }
  return VRING_OK;
}

static vring_status prepare(vring_settings *settings) {
  for (int s = 0; s < vring_sample_count(settings); s++) TRY(sample_rules(settings, s));
  return VRING_OK;
}

static vring_status admit(const vring_flow *flow) {
  for (int s = 0; s < vring_sample_count(flow->settings); s++)
    TRY(vring_budget_admit(&flow->budget, vring_sample_size(vring_sample_at(flow->settings, s)),
                           vring_key_of("sample", s, "points").text));
  return VRING_OK;
}

/* Its position, velocity, speed and vorticity, and the corners of a cell. */
static double sample_on_disk(const vring_settings *settings, const vring_sample *sample) {
  const int numbers = 2 * settings->dimension + 1 + vring_space_components(settings->space) +
                      (1 << sample->edges.count) + settings->output.pressure;
  return vring_sample_size(sample) * numbers * (double)sizeof(double);
}

/* A large sample may take another method than the elements do. */
static double memory_of_sample(const vring_flow *flow, double count, double points, int ranks) {
  const double bytes_of_sample = 700; /* of a point, with its sum */
  const vring_method method = vring_footprint_method(flow, count, points);
  const bool is_its_own = points > 0 && method != vring_footprint_method(flow, count, count);
  return points * bytes_of_sample +
         (is_its_own ? ranks * vring_workspace_bytes_of_rank(&flow->field, method) : 0);
}

static void add_footprint(const vring_flow *flow, double count, int ranks, vring_footprint *size) {
  double largest = 0;
  for (int s = 0; s < vring_sample_count(flow->settings); s++) {
    largest = fmax(largest, vring_sample_size(vring_sample_at(flow->settings, s)));
    size->snapshot += sample_on_disk(flow->settings, vring_sample_at(flow->settings, s));
  }
  size->memory += memory_of_sample(flow, count, largest, ranks);
}

/* The first edge runs fastest. */
vring_status vring_sample_points(const vring_flow *flow, const vring_sample *sample, vring_table *points) {
  const int dimension = flow->settings->dimension;
  TRY(vring_table_create_blocks(flow->comm, points, dimension, (int64_t)vring_sample_size(sample)));
  for (int64_t i = 0; i < points->count; i++) {
    double *point = vring_row(points, i);
    int64_t rest = points->first + i;
    for (int d = 0; d < dimension; d++) point[d] = sample->origin[d];
    for (int e = 0; e < sample->edges.count; rest /= (int64_t)sample->points.values[e++])
      for (int d = 0; d < dimension; d++)
        point[d] += fmod((double)rest, sample->points.values[e]) / (sample->points.values[e] - 1) *
                    sample->edges.values[e * dimension + d];
  }
  return VRING_OK;
}

/* Segments, quadrilaterals or hexahedra, with their corners in XDMF's order. */
static vring_status join_points(const vring_flow *flow, const vring_sample *sample, vring_table *cells) {
  static const int corners[8] = {0, 1, 3, 2, 4, 5, 7, 6}; /* a bit for each edge */
  int64_t total = 1;
  for (int e = 0; e < sample->edges.count; e++) total *= (int64_t)sample->points.values[e] - 1;
  TRY(vring_table_create_blocks(flow->comm, cells, 1 << sample->edges.count, total));

  for (int64_t i = 0; i < cells->count; i++) {
    int64_t rest = cells->first + i;
    int64_t stride = 1;
    for (int e = 0; e < sample->edges.count; e++) {
      const int64_t along = (int64_t)sample->points.values[e];
      for (int c = 0; c < cells->width; c++)
        vring_row(cells, i)[c] += (double)(stride * (rest % (along - 1) + (corners[c] >> e & 1)));
      rest /= along - 1;
      stride *= along;
    }
  }
  return VRING_OK;
}

static vring_status sample_in_space(vring_field *field, const vring_table *sources, const vring_table *points,
                                    vring_table *velocity, vring_table *vorticity) {
  TRY(vring_field_evaluate(field, VRING_GRADIENT, sources, points, velocity));
  TRY(vring_table_create_like(vorticity, 3, points));
  for (int64_t i = 0; i < points->count; i++) vring_curl_of(vring_row(velocity, i), vring_row(vorticity, i));
  return VRING_OK;
}

static vring_status sample_in_plane(vring_field *field, const vring_table *sources, const vring_table *points,
                                    vring_table *velocity, vring_table *vorticity) {
  TRY(vring_field_evaluate(field, VRING_VELOCITY, sources, points, velocity));
  return vring_field_evaluate(field, VRING_VORTICITY, sources, points, vorticity);
}

/* The sheet's blobs have no cutoff of their own, so the curl comes from central differences well within a
 * blob. */
static vring_status sample_in_strip(vring_field *field, const vring_table *sources, const vring_table *points,
                                    vring_table *velocity, vring_table *vorticity) {
  const double step = 1e-3 * field->kernel.shape.delta;
  TABLE(shifted);
  TRY(vring_table_create_like(vorticity, 1, points));
  for (int side = 0; side < 4 && step > 0; side++) {
    const int axis = side / 2;
    const int sign = side % 2 ? 1 : -1;
    TRY(vring_table_extract(points, vring_position_column(2), &shifted));
    for (int64_t i = 0; i < points->count; i++) vring_row(&shifted, i)[axis] += sign * step;
    TRY(vring_field_evaluate(field, VRING_VELOCITY, sources, &shifted, velocity));
    for (int64_t i = 0; i < points->count; i++)
      vorticity->values[i] += (axis == 0 ? sign : -sign) * vring_row(velocity, i)[1 - axis] / (2 * step);
  }
  return vring_field_evaluate(field, VRING_VELOCITY, sources, points, velocity);
}

static vring_status write_sample(vring_flow *flow, const vring_table *sources, int index,
                                 vring_h5 *snapshot) {
  static vring_status (*const samplers[])(vring_field *, const vring_table *, const vring_table *,
                                          vring_table *,
                                          vring_table *) = {[VRING_SPACE_3D] = sample_in_space,
                                                            [VRING_SPACE_2D] = sample_in_plane,
                                                            [VRING_SPACE_SHEET] = sample_in_strip};
  const vring_sample *sample = vring_sample_at(flow->settings, index);
  const vring_path group = vring_sample_group(index);

  TABLE(points);
  TABLE(velocity);
  TABLE(vorticity);
  TRY(vring_sample_points(flow, sample, &points));
  TRY(samplers[flow->settings->space](&flow->field, sources, &points, &velocity, &vorticity));
  TRY(vring_modules_add_velocity(flow, &points, &velocity));

  TRY(vring_h5_write(snapshot, group.text, &points, vring_position_column(points.width)));
  TRY(vring_snapshot_write_velocity(snapshot, group.text, &velocity, points.width));
  TRY(vring_h5_write(snapshot, group.text, &vorticity, vring_shown_column("vorticity", vorticity.width)));

  TABLE(pressure);
  if (flow->settings->output.pressure) {
    TRY(vring_pressure_at(flow, &points, &velocity, &pressure));
    TRY(vring_h5_write(snapshot, group.text, &pressure, vring_shown_column("pressure", 1)));
  }

  TRY(join_points(flow, sample, &points));
  return vring_h5_write(snapshot, group.text, &points, vring_index_column("cells", points.width));
}

static vring_status write_datasets(vring_flow *flow, vring_h5 *snapshot) {
  TABLE(sources);
  TRY(flow->kind->sources(flow, &sources));
  for (int s = 0; s < vring_sample_count(flow->settings); s++) TRY(write_sample(flow, &sources, s, snapshot));
  return VRING_OK;
}

static bool describe_series(const vring_flow *flow, int n, vring_series *series) {
  if (n == vring_sample_count(flow->settings)) return false;
  *series = (vring_series){vring_path_of("sample_%d.xmf", n), vring_sample_group(n),
                           vring_sample_at(flow->settings, n)->name};
  return true;
}

static const vring_key keys[] = {
    KEY("name", STRING, ALL, offsetof(vring_sample, name),
        MEANS("of a line, plane or box on which the fields are written")),
    KEY("origin", POINT, ALL, offsetof(vring_sample, origin), SIGNED, REQUIRED, MEANS("its first corner")),
    KEY("edges", POINTS, ALL, offsetof(vring_sample, edges), SIGNED, REQUIRED,
        MEANS("one vector for a line, two for a plane, three for a box")),
    KEY("points", LIST, ALL, offsetof(vring_sample, points), FROM(2, 1e9), REQUIRED,
        MEANS("how many along each edge")),
    {0}};

const vring_module vring_samples_module = {
    .keys = {"sample", keys, ALL, .optional = true, .item_size = sizeof(vring_sample),
             .most = VRING_MOST_SAMPLES},
    .prepare = prepare,
    .admit = admit,
    .add_footprint = add_footprint,
    .write = write_datasets,
    .series = describe_series,
    .index_names = "sample_[0-9]+",
};
