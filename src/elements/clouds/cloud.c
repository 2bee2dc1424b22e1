#include "elements/clouds/cloud.h"

#include "elements/clouds/masks.h"
#include "elements/clouds/measured_velocity.h"
#include "elements/clouds/samples.h"
#include "elements/clouds/uneven.h"
#include "elements/files/data_file.h"
#include "elements/grid/gridded.h"
#include "elements/grid/nodes.h"
#include "elements/grid/regrid.h"
#include "elements/grid/resample.h"
#include "elements/grid/resolution.h"
#include "input/blame.h"

typedef struct {
  vring_flow *flow;
  const vring_domain *domain;
  int dimension;
  vring_key_name key, core_key;
  double core_radius;
  vring_data_request request;
  vring_data_findings findings;
  vring_regular_grid grid;
} cloud;

static double index_of(const cloud *own, const double *row, int axis) {
  return axis < own->dimension ? rint((row[axis] - own->grid.origin[axis]) / own->grid.spacing[axis]) : 0;
}

static vring_status drop_repeated_faces(cloud *own, vring_table *rows) {
  for (int d = 0; d < own->dimension; d++) {
    const double period = vring_regular_period(&own->grid, own->domain, d);
    if (period == 0 || own->grid.planes[d] == period) continue;
    int64_t kept = 0;
    for (int64_t i = 0; i < rows->count; i++)
      if (index_of(own, vring_row(rows, i), d) < period)
        vring_copy_row(vring_row(rows, kept++), vring_row(rows, i), rows->width);
    rows->count = kept;
    own->grid.planes[d] = period;
    vring_note(&own->flow->notices,
               "%s spans more than the period in %c, so the repeated faces from %c = %g on are dropped.",
               own->request.path, vring_axis_name(d), vring_axis_name(d),
               own->grid.origin[d] + own->domain->axis[d].period);
  }
  return vring_table_commit(own->flow->comm, rows);
}

/* Turns positions into indices of the grid, and counts the bad samples. */
static vring_status to_nodes(const cloud *own, const vring_table *rows, vring_table *nodes, double *bad) {
  const int components = vring_field_components(own->dimension, own->request.field);
  TRY(vring_table_create_like(nodes, WIDTH_OF(vring_grid_node), rows));
  for (int64_t i = 0; i < rows->count; i++) {
    const double *row = vring_row(rows, i);
    vring_grid_node *node = &vring_grid_nodes(nodes)[i];
    for (int d = 0; d < 3; d++) node->index[d] = index_of(own, row, d);
    vring_copy_row(node->value + (components == 1 ? 2 : 0), row + own->dimension, components);
    if (row[rows->width - 1] != 0) node->value[0] = NAN;
    *bad += row[rows->width - 1] != 0;
  }
  return vring_sum(own->flow->comm, bad, 1);
}

static vring_status fill_gaps(const cloud *own, double bad, vring_table *nodes) {
  const double good = (double)nodes->total - bad;
  const bool is_velocity = own->request.field == VRING_VELOCITIES;
  if (good <= 0)
    return BAD_KEY(own->flow->settings, own->key.text,
                   "%s: every vector is masked or missing. If the column that says so means something else, "
                   "name it in cloud.ignore",
                   own->request.path);
  TRY(vring_samples_drop_twins(own->flow->comm, own->request.path, &own->grid, nodes));
  const double present = (double)nodes->total;
  if (bad == 0 && (!is_velocity || present == vring_regular_size(&own->grid, own->dimension, 1)))
    return VRING_OK;

  TRY(vring_samples_fill(own->flow->comm, own->dimension, is_velocity, nodes));
  const double filled = (double)nodes->total - (present - bad);
  vring_note(&own->flow->notices,
             "%s has %.0f good vectors. %.0f that are masked or missing between them are interpolated, and "
             "beyond them there is no vorticity.",
             own->request.path, present - bad, filled);
  if (filled > good)
    vring_warn(&own->flow->notices,
               "%s has more vectors masked or missing than good, so the field is largely a guess.",
               own->request.path);
  return VRING_OK;
}

/* A sample on a mirror stands for half a cell. */
static void to_strengths(const cloud *own, vring_table *nodes) {
  const vring_regular_grid *grid = &own->grid;
  for (vring_grid_node *node = vring_grid_nodes(nodes); node < vring_grid_nodes(nodes) + nodes->count;
       node++) {
    double volume = 1;
    for (int d = 0; d < own->dimension; d++) {
      const vring_axis *axis = &own->domain->axis[d];
      volume *= grid->spacing[d];
      for (int end = 0; end < VRING_ENDS; end++) {
        const double inward = (end == VRING_LOW_END ? 1 : -1) *
                              (node->index[d] - (axis->mirror[end] - grid->origin[d]) / grid->spacing[d]);
        if (axis->mirrored[end]) volume *= inward < -0.05 ? 0 : inward < 0.05 ? 0.5 : 1;
      }
    }
    for (int c = 0; c < 3; c++) node->value[c] *= volume;
  }
}

static bool lies_on_own_grid(const cloud *own) {
  const double h = own->flow->settings->field.spacing;
  const double most_offset = 0.01;
  bool lies = true;
  for (int d = 0; d < own->dimension; d++) {
    const double first = own->grid.origin[d] / h;
    lies &= fabs(first - rint(first)) < most_offset &&
            fabs(own->grid.spacing[d] / h - 1) * own->grid.planes[d] < most_offset;
  }
  return lies;
}

static void tell_of_resampling(const cloud *own) {
  const double h = own->flow->settings->field.spacing;
  TEXT(spacings);
  for (int d = 0; d < own->dimension; d++)
    vring_text_add(&spacings, "%s%.5g", d > 0 ? " by " : "", own->grid.spacing[d]);
  vring_note(&own->flow->notices, "%s has cells of %s, and is interpolated to the grid of spacing %g.",
             own->request.path, vring_text_string(&spacings), h);
  for (int d = 0; d < own->dimension; d++)
    if (own->grid.planes[d] * own->grid.spacing[d] < 4 * h)
      vring_warn(&own->flow->notices,
                 "%s spans under 4 nodes of the grid, which cannot resolve it; make grid.spacing about %.3g.",
                 own->request.path, own->grid.spacing[0]);
}

static vring_status require_regular(const cloud *own, const vring_table *rows) {
  const vring_settings *settings = own->flow->settings;
  const char *field = vring_field_names[own->request.field];
  for (int d = 0; d < own->dimension; d++) {
    if (own->grid.planes[d] == 1)
      return BAD_KEY(settings, own->key.text, "%s holds a %s, but all its points have the same %c; %s",
                     own->request.path, field, vring_axis_name(d),
                     own->dimension == 3 ? "a plane is for elements = \"blobs\""
                                         : "choose the plane's two axes with cloud.columns");
    if (own->grid.planes[d] == 0 ||
        (d == own->dimension - 1 &&
         vring_regular_size(&own->grid, own->dimension, 1) > 1000 * (double)rows->total))
      return BAD_KEY(settings, own->key.text,
                     "%s holds a %s, which must be sampled on a grid along the axes, but its points "
                     "lie in no planes across %c; resample it, as ParaView's Resample To Image does",
                     own->request.path, field, vring_axis_name(d));
  }
  return vring_budget_admit(
      &own->flow->budget,
      own->request.field == VRING_VELOCITIES ? vring_regular_size(&own->grid, own->dimension, 1) : 0,
      own->key.text);
}

/* Whether the grid may be uneven. One that is refined by halves also fits a regular grid, but leaves most
 * of that empty. */
static bool may_be_uneven(const cloud *own, const vring_table *rows) {
  const double size = vring_regular_size(&own->grid, own->dimension, 1);
  return size == 0 || size > (double)rows->total;
}

static vring_status settle_samples(cloud *own, vring_table *rows) {
  TRY(vring_mask_apply(own->flow, &own->request, own->findings.guesses_mask == 0, rows));
  if (may_be_uneven(own, rows))
    TRY(vring_even_out(own->flow, own->key.text, own->request.path, &own->grid, rows));
  return require_regular(own, rows);
}

static vring_status read_rows(cloud *own, vring_table *rows) {
  vring_flow *flow = own->flow;
  TRY(vring_data_read(flow, own->key.text, &own->request, &own->findings, rows));
  TRY(vring_budget_admit(&flow->budget, (double)(flow->rows[VRING_ELEMENTS].total + rows->total),
                         own->key.text));
  TRY(vring_regular_find(flow->comm, own->domain, rows, &own->grid));
  return own->request.field == VRING_STRENGTHS ? VRING_OK : settle_samples(own, rows);
}

/* Consumes the rows. */
static vring_status make_samples(const cloud *own, vring_table *rows, vring_table *nodes) {
  double bad = 0;
  TRY(to_nodes(own, rows, nodes, &bad));
  vring_table_free(rows);
  return own->request.field == VRING_STRENGTHS ? VRING_OK : fill_gaps(own, bad, nodes);
}

static vring_status take_curl(const cloud *own, const vring_table *velocities, vring_table *curl) {
  TRY(vring_table_extract(velocities, vring_column_of("node", velocities->width), curl));
  return vring_samples_curl(own->flow->comm, own->domain, &own->grid, curl);
}

/* Whether a file's vorticity agrees with the curl of its velocity. Other differences, or smoothing, leave
 * them only roughly equal. So the slope of one against the other may differ from 1 by more as their
 * correlation falls. */
static bool agrees(vring_data_field field, const vring_agreement *found) {
  if (found->is_second_zero) return found->is_first_zero || field == VRING_STRENGTHS;
  if (field == VRING_STRENGTHS) return found->correlation > 0.3 && found->slope > 0.1 && found->slope < 3;
  return found->correlation > 0.95 ? found->slope > 0.7 && found->slope < 1.5
                                   : found->correlation > 0.2 && found->slope > 0.4 && found->slope < 3;
}

/* Reads the file again, for the velocity that stands beside the field of `nodes`. */
static vring_status check_against_velocity(const cloud *own, const vring_table *nodes,
                                           vring_table *velocities) {
  cloud other = *own;
  other.request.knows_field = true;
  other.request.field = VRING_VELOCITIES;
  TABLE(rows);
  TABLE(curl);
  TRY(read_rows(&other, &rows));
  TRY(drop_repeated_faces(&other, &rows));
  other.grid = own->grid;
  TRY(make_samples(&other, &rows, velocities));
  TRY(take_curl(&other, velocities, &curl));
  if (own->request.field == VRING_STRENGTHS) to_strengths(own, &curl);

  vring_agreement found;
  const char *name = vring_field_names[own->request.field];
  TRY(vring_samples_compare(own->flow->comm, nodes, &curl, &found));
  if (agrees(own->request.field, &found)) {
    vring_note(&own->flow->notices, "%s has a %s that agrees with the curl of its velocity, and is taken.",
               own->request.path, name);
    return VRING_OK;
  }
  return REFUSE(
      "%s: its %s contradicts its velocity, whose curl is %.2g times it on the whole, with a correlation of "
      "%.2f. "
      "It may be another quantity, or have another sign or unit. Choose one with cloud.field = \"velocity\" "
      "or \"%s\"",
      own->request.path, name, found.slope, found.correlation, name);
}

static vring_status keep_stream(const cloud *own, const vring_table *velocities,
                                const vring_table *strengths) {
  vring_flow *flow = own->flow;
  double *stream = flow->measured_freestream;
  if (vring_settings_given(flow->settings, "domain.stream") || flow->settings->stream_file ||
      norm3(stream) > 0)
    return VRING_OK;
  TRY(vring_samples_stream(flow, &own->grid, velocities, strengths, stream));
  if (norm3(stream) > 0)
    vring_note(&flow->notices,
               "%s has a uniform stream of speed %.4g beside its vorticity, which becomes domain.stream. "
               "Give that key for another.",
               own->request.path, norm3(stream));
  return VRING_OK;
}

static vring_status append_field(cloud *own, vring_table *rows) {
  vring_flow *flow = own->flow;
  const double h = flow->settings->field.spacing;
  const vring_data_field field = own->request.field;
  TABLE(nodes);
  TABLE(velocities);
  TRY(make_samples(own, rows, field == VRING_VELOCITIES ? &velocities : &nodes));
  if (field == VRING_VELOCITIES) TRY(take_curl(own, &velocities, &nodes));
  if (field == VRING_VORTICITIES && own->findings.has_velocity_too != 0)
    TRY(check_against_velocity(own, &nodes, &velocities));
  if (field != VRING_STRENGTHS) to_strengths(own, &nodes);
  if (velocities.total > 0) TRY(keep_stream(own, &velocities, &nodes));
  vring_table_free(&velocities);

  const bool is_aligned = lies_on_own_grid(own);
  for (int d = 0; d < own->dimension && is_aligned; d++) {
    own->grid.origin[d] = h * rint(own->grid.origin[d] / h);
    own->grid.spacing[d] = h;
  }
  if (!is_aligned) tell_of_resampling(own);
  TRY(vring_resample(flow, &own->grid, own->key.text, &nodes));
  return vring_append_nodes(flow, &nodes);
}

/* Strengths sample a field if they fill a fair part of a box, and are not far apart for the run's grid. */
static bool strengths_are_field(const cloud *own, const vring_table *rows) {
  const double size = vring_regular_size(&own->grid, own->dimension, 4);
  bool are_close = true;
  for (int d = 0; d < own->dimension; d++)
    are_close &= own->grid.spacing[d] < 4.01 * own->flow->settings->field.spacing;
  return size > 0 && size <= 50 * (double)rows->total && are_close;
}

/* Inviscid blobs by kernel need no grid, and neither do such particles unless they are rezoned. */
static bool needs_grid(const vring_flow *flow) {
  const vring_settings *settings = flow->settings;
  return settings->viscosity > 0 || vring_flow_is_on_mesh(flow) ||
         settings->rezone.method == VRING_REZONE_INTERPOLATE;
}

static vring_status check_strengths(const cloud *own, const vring_table *rows) {
  TABLE(nodes);
  TABLE(velocities);
  TRY(to_nodes(own, rows, &nodes, &(double){0}));
  return check_against_velocity(own, &nodes, &velocities);
}

static vring_status check_core(const cloud *own) {
  const vring_settings *settings = own->flow->settings;
  const double least = vring_spacings_in_core(false) * settings->spacing;
  if (own->request.field != VRING_STRENGTHS)
    return BAD_KEY(settings, own->core_key.text,
                   "spreads the strengths of single points, but %s holds a %s; remove it", own->request.path,
                   vring_field_names[own->request.field]);
  if (own->core_radius >= least * (1 - 1e-9)) return VRING_OK;
  return BAD_KEY(
      settings, own->core_key.text,
      "is %g, thinner than a grid of spacing %g can hold; make it at least %g, or grid.spacing %.3g",
      own->core_radius, settings->spacing, least, own->core_radius / 3);
}

static vring_status append_cloud(cloud *own, bool *is_field) {
  vring_flow *flow = own->flow;
  TABLE(rows);
  TRY(read_rows(own, &rows));
  const bool are_strengths = own->request.field == VRING_STRENGTHS;
  if (own->core_radius > 0) TRY(check_core(own));
  *is_field = own->core_radius == 0 && (!are_strengths || strengths_are_field(own, &rows));
  if (!*is_field) return vring_append_single(flow, &rows, own->core_radius, own->key.text, is_field);

  TRY(drop_repeated_faces(own, &rows));
  const bool fills_box = (double)rows.total == vring_regular_size(&own->grid, own->dimension, 1);
  if (are_strengths && fills_box && own->findings.has_velocity_too != 0) TRY(check_strengths(own, &rows));
  if (are_strengths && (!needs_grid(flow) || lies_on_own_grid(own)))
    return vring_append_as_given(flow, &rows, own->key.text);
  for (int64_t i = 0; i < rows.count; i++) vring_gridded_snap_to_mirrors(flow->settings, vring_row(&rows, i));
  if (are_strengths) TRY(vring_flow_refuse_behind_mirrors(flow, &rows, own->key.text));
  return append_field(own, &rows);
}

static cloud cloud_of(vring_flow *flow, int index) {
  const vring_settings *settings = flow->settings;
  const vring_cloud_file *file = &settings->clouds.items[index];
  return (cloud){
      .flow = flow,
      .domain = &settings->field.domain,
      .dimension = settings->dimension,
      .key = vring_key_of("cloud", index, "file"),
      .core_key = vring_key_of("cloud", index, "core_radius"),
      .core_radius = file->core_radius,
      .request = {.purpose = VRING_READ_CLOUD,
                  .knows_field = vring_settings_given(settings, vring_key_of("cloud", index, "field").text),
                  .field = file->field,
                  .columns = file->columns,
                  .mask = file->mask,
                  .ignored = file->ignored,
                  .knows_time = vring_settings_given(settings, vring_key_of("cloud", index, "time").text),
                  .time = file->time,
                  .keeps_units = !file->converts_units}};
}

vring_status vring_clouds_append(vring_flow *flow, bool *is_field) {
  const bool was_field = flow->rows[VRING_ELEMENTS].total > 0;
  *is_field = true;
  for (int c = 0; c < flow->settings->clouds.count; c++) {
    bool own_is_field = false;
    cloud own = cloud_of(flow, c);
    TRY(vring_settings_blame_file(flow->settings, own.key.text,
                                  vring_settle(flow->comm, append_cloud(&own, &own_is_field))));
    *is_field &= own_is_field;
    flow->checkpointed.is_field = was_field || *is_field;
  }
  return VRING_OK;
}
