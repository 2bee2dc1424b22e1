/* Krasny's periodic vortex sheet: N points of circulation 1 / N each, with period 1 in x. A row is x and y.
 */
#include "elements/kinds.h"
#include "elements/sheet/modes.h"
#include "elements/sheet/shape.h"
#include "elements/snapshot_parts.h"
#include "input/rules.h"

typedef struct {
  struct {
    double filter_off_step; /* at which the filter found nothing to remove; 0 until then */
  } lasting;
  vring_fourier_plan filter_plan;
} sheet_state;

static const vring_member members[] = {LASTING(sheet_state, filter_off_step), {0}};

static sheet_state *state_of(const vring_flow *flow) { return flow->state; }
static vring_table *points_of(vring_flow *flow) { return &flow->rows[VRING_ELEMENTS]; }

static vring_status check_modes(const vring_settings *settings) {
  double height = 0;
  for (int m = 0; m < settings->sheet.modes.count; m++) {
    const double *mode = settings->sheet.modes.values + (ptrdiff_t)3 * m;
    if (mode[0] != floor(mode[0]) || mode[0] == 0)
      return BAD_KEY(settings, "sheet.modes",
                     "has the wavenumber %g; it must be a whole number other than 0, for period 1", mode[0]);
    height += fabs(mode[2]);
  }
  if (height <= VRING_SHEET_HEIGHT) return VRING_OK;
  return BAD_KEY(settings, "sheet.modes", "may reach |y| = %g; the limit is %g", height, VRING_SHEET_HEIGHT);
}

static vring_status prepare(vring_settings *settings) {
  if (settings->viscosity > 0)
    return BAD_KEY(settings, "viscosity",
                   "cannot act on a sheet, which has no thickness; remove it, or use elements = \"blobs\"");
  if (settings->sheet.points == 0 && !settings->resume_file)
    return BAD_KEY(settings, "sheet.points", "is missing; give the number of points");
  TRY(check_modes(settings));
  TRY(vring_rules_for_field(settings, "krasny"));
  if (!vring_settings_given(settings, "kernel.delta"))
    return BAD_KEY(settings, "kernel.delta",
                   "is missing; give the smoothing parameter, or 0 for point vortices");
  /* Where round-off matters, the error of a fast sum would grow just as it does. */
  if (settings->field.method == VRING_METHOD_AUTO &&
      (settings->field.kernel.delta == 0 || settings->sheet.filter > 0))
    settings->field.method = VRING_METHOD_DIRECT;
  return VRING_OK;
}

static vring_status create(vring_flow *flow) {
  const vring_list modes = flow->settings->sheet.modes;
  vring_table *points = points_of(flow);
  TRY(vring_budget_admit(&flow->budget, (double)flow->settings->sheet.points, "sheet.points"));
  TRY(vring_table_create_blocks(flow->team, points, 2, flow->settings->sheet.points));
  for (int64_t i = 0; i < points->count; i++) {
    const double gamma = (double)(points->first + i) / (double)points->total;
    double *point = vring_row(points, i);
    for (int m = 0; m < modes.count; m++) {
      const double *mode = modes.values + (ptrdiff_t)3 * m;
      for (int d = 0; d < 2; d++) point[d] += mode[1 + d] * sin(2 * M_PI * mode[0] * gamma);
    }
    point[0] += gamma;
  }
  return VRING_OK;
}

static vring_status resume(vring_flow *flow, vring_h5 *snapshot) {
  const int64_t count = flow->settings->sheet.points;
  TRY(vring_snapshot_require(snapshot, "sheet"));
  TRY(vring_sources_read(snapshot, 2, 0, points_of(flow)));
  if (count == 0 || count == points_of(flow)->total) return VRING_OK;
  TRY(vring_budget_admit(&flow->budget, (double)count, "sheet.points"));
  return vring_sheet_interpolate(flow->team, count, points_of(flow));
}

static vring_status round_if_single(vring_flow *flow) {
  if (flow->settings->sheet.precision != VRING_SINGLE) return VRING_OK;
  vring_table *points = points_of(flow);
  for (int64_t i = 0; i < 2 * points->count; i++) points->values[i] = (float)points->values[i];
  vring_flow_touch(flow);
  return VRING_OK;
}

/* Krasny's delta is pi sqrt 2 times a distance. Point vortices are the user's own choice. */
static vring_status begin(vring_flow *flow) {
  const double points = (double)points_of(flow)->total;
  const double delta = flow->field.kernel.shape.delta;
  const vring_list modes = flow->settings->sheet.modes;
  if (delta > 0 && points * delta < M_PI * M_SQRT2)
    vring_warn(
        &flow->notices,
        "the points are too far apart to overlap at kernel.delta = %g; make sheet.points at least %.0f.",
        delta, ceil(4 * M_PI * M_SQRT2 / delta));
  for (ptrdiff_t m = 0; m < modes.count && !flow->settings->resume_file; m++) {
    const double waves = fabs(modes.values[3 * m]);
    if (4 * waves > points)
      vring_warn(&flow->notices,
                 "mode %.0f of sheet.modes has under 4 points to a wave; make sheet.points at least %.0f.",
                 waves, 8 * waves);
  }
  return round_if_single(flow);
}

static vring_status sources(vring_flow *flow, vring_table *table) {
  const vring_table *points = points_of(flow);
  TRY(vring_table_create_like(table, 3, points));
  for (int64_t i = 0; i < points->count; i++) {
    double *source = vring_row(table, i);
    source[0] = vring_row(points, i)[0];
    source[1] = vring_row(points, i)[1];
    source[2] = 1 / (double)points->total;
  }
  return VRING_OK;
}

static vring_status first_gap(vring_flow *flow, double *gap) {
  *gap = 1 / (double)points_of(flow)->total;
  return VRING_OK;
}

static bool filter_is_on(const vring_flow *flow) {
  return flow->settings->sheet.filter > 0 && state_of(flow)->lasting.filter_off_step == 0;
}

static void release(vring_flow *flow) { vring_fourier_free(&state_of(flow)->filter_plan); }

static vring_status after_step(vring_flow *flow) {
  TRY(round_if_single(flow));
  if (!filter_is_on(flow)) return VRING_OK;
  TIMED(flow->team, VRING_PHASE_REZONE);
  bool needed = false;
  TRY(vring_sheet_filter(flow->team, &state_of(flow)->filter_plan, flow->settings->sheet.filter,
                         points_of(flow), &needed));
  if (!needed) {
    state_of(flow)->lasting.filter_off_step = (double)flow->step;
    release(flow);
  }
  vring_flow_touch(flow);
  return round_if_single(flow);
}

static vring_status diagnose(vring_flow *flow, vring_record *row) {
  double energy = 0;
  double y_max = 0;
  double arclength = 0;
  TRY(vring_flow_energy(flow, &energy));
  TRY(vring_sheet_extent(flow->team, points_of(flow), &y_max, &arclength));
  /* Krasny's (9) leaves out each point's term with itself. */
  vring_record_set(row, "hamiltonian",
                   energy - vring_kernel_at(&flow->field.kernel, 0).potential /
                                (4 * M_PI * (double)points_of(flow)->total));
  vring_record_set(row, "y_max", y_max);
  vring_record_set(row, "arclength", arclength);
  if (flow->settings->sheet.filter > 0) vring_record_set(row, "filter_on", filter_is_on(flow));
  return VRING_OK;
}

static vring_status write_spectrum(vring_flow *flow, vring_h5 *snapshot) {
  FOURIER_PLAN(own_plan);
  TABLE(modes);
  vring_fourier_plan *plan = filter_is_on(flow) ? &state_of(flow)->filter_plan : &own_plan;
  TRY(vring_sheet_modes(flow->team, plan, points_of(flow), &modes));
  for (int64_t i = 0; i < modes.count; i++) {
    double *mode = vring_row(&modes, i);
    mode[1] = hypot(mode[0], mode[1]);
    mode[0] = (double)vring_wavenumber(modes.first + i, modes.total);
  }
  TRY(vring_h5_write(snapshot, "/spectrum/wavenumber", &modes, 0, 1, VRING_INT64));
  return vring_h5_write(snapshot, "/spectrum/amplitude", &modes, 1, 1, VRING_FLOAT64);
}

static vring_status write_datasets(vring_flow *flow, vring_h5 *snapshot) {
  const vring_table *points = points_of(flow);
  TABLE(table);
  TRY(sources(flow, &table));
  TRY(vring_h5_write(snapshot, "/strength", &table, 2, 1, VRING_FLOAT64));

  /* Every point but the last starts a segment. */
  const int64_t first = min64(points->first, points->total - 1);
  const int64_t end = min64(points->first + points->count, points->total - 1);
  TRY(vring_table_create_like(
      &table, 2, &(vring_table){.count = end - first, .first = first, .total = points->total - 1}));
  for (int64_t i = 0; i < 2 * table.count; i++) table.values[i] = (double)(points->first + ((i + 1) >> 1));
  TRY(vring_snapshot_write_cells(snapshot, "/segments", &table));
  TRY(vring_sheet_intercepts(flow->team, points, &table));
  TRY(vring_h5_write(snapshot, "/intercepts/x", &table, 0, 1, VRING_FLOAT64));
  TRY(vring_h5_write(snapshot, "/intercepts/gamma", &table, 1, 1, VRING_FLOAT64));
  return write_spectrum(flow, snapshot);
}

const vring_kind vring_sheet = {
    .noun = "sheet points",
    .bytes_each = 700,
    .turn_by_kernel = 0.35,
    .unstable_turn = 2.4,
    .state_size = sizeof(sheet_state),
    .members = members,
    .prepare = prepare,
    .create = create,
    .resume = resume,
    .begin = begin,
    .sources = sources,
    .gap = first_gap,
    .after_step = after_step,
    .diagnose = diagnose,
    .write = write_datasets,
    .release = release,
};
