/* Krasny's periodic vortex sheet: a circulation of 1 in each period of 1 in x.
 *
 * Its points start evenly spaced in circulation, which makes the sum spectrally accurate and lets it be
 * filtered. They stay so, and are doubled as it stretches, until that would be wasteful. Points are then
 * inserted singly. */
#include "elements/sheet/sheet.h"
#include "base/maths.h"
#include "elements/files/snapshot_parts.h"
#include "elements/flow/measures.h"
#include "elements/flow/rate.h"
#include "elements/sheet/modes.h"
#include "elements/sheet/rules.h"
#include "elements/sheet/shape.h"

typedef struct {
  struct {
    int64_t filter_off_step; /* at which the filter found nothing to remove; 0 until then */
    int64_t uniform_points;  /* the number of those that are evenly spaced */
    int64_t first_points;    /* at step 0 */
    bool is_symmetric;       /* at step 0 */
  } checkpointed;
  vring_fourier_plan filter_plan;
} sheet_state;

static const vring_member members[] = {STORED("filter_off_step", sheet_state, filter_off_step),
                                       STORED("uniform_points", sheet_state, uniform_points),
                                       STORED("first_points", sheet_state, first_points),
                                       STORED("is_symmetric", sheet_state, is_symmetric),
                                       {0}};

static sheet_state *state_of(const vring_flow *flow) { return flow->state; }
static vring_table *points_of(vring_flow *flow) { return &flow->rows[VRING_ELEMENTS]; }

static vring_status forecast(vring_flow *flow, double *count) {
  *count = (double)flow->settings->sheet.points;
  return VRING_OK;
}

static vring_status create(vring_flow *flow) {
  const vring_list modes = flow->settings->sheet.modes;
  vring_table *points = points_of(flow);
  TRY(vring_budget_admit(&flow->budget, (double)flow->settings->sheet.points, "sheet.points"));
  TRY(vring_table_create_blocks(flow->comm, points, 2, flow->settings->sheet.points));
  for (int64_t i = 0; i < points->count; i++) {
    const double gamma = (double)(points->first + i) / (double)points->total;
    double *point = vring_row(points, i);
    for (int m = 0; m < modes.count; m++) {
      const double *mode = modes.values + (ptrdiff_t)3 * m;
      for (int d = 0; d < 2; d++) point[d] += mode[1 + d] * sin(2 * M_PI * mode[0] * gamma);
    }
    point[0] += gamma;
  }
  state_of(flow)->checkpointed.uniform_points = points->total;
  return vring_sheet_space_evenly(points);
}

static bool is_uniform(const vring_flow *flow) {
  return state_of(flow)->checkpointed.uniform_points == flow->rows[VRING_ELEMENTS].total;
}

static vring_status interpolate(vring_flow *flow, int64_t count, const char *key) {
  TRY(vring_budget_admit(&flow->budget, (double)count, key));
  state_of(flow)->checkpointed.uniform_points = count;
  return vring_sheet_interpolate(flow->comm, count, points_of(flow));
}

static vring_status resume(vring_flow *flow, vring_h5 *snapshot) {
  const int64_t count = flow->settings->sheet.points;
  vring_table *points = points_of(flow);

  TRY(vring_snapshot_require(snapshot, "sheet"));
  TRY(vring_sources_read(snapshot, 2, 0, points));
  TRY(vring_sheet_space_evenly(points));
  state_of(flow)->checkpointed.uniform_points = points->total;
  TRY(vring_snapshot_get_members(
      snapshot, &(vring_member)STORED("uniform_points", sheet_state, uniform_points), 1, flow->state));
  if (is_uniform(flow))
    return count == 0 || count == points->total ? VRING_OK : interpolate(flow, count, "sheet.points");

  if (count > 0)
    vring_note(
        &flow->notices,
        "the snapshot's points are unevenly spaced, so they are kept, and sheet.points has no effect.");
  TRY(vring_snapshot_read_column(snapshot, COLUMN_OF(vring_sheet_row, gamma), points));
  return vring_sheet_weigh(flow->comm, points);
}

static vring_status round_if_single(vring_flow *flow) {
  if (flow->settings->sheet.precision != VRING_SINGLE) return VRING_OK;
  vring_table *points = points_of(flow);
  for (int64_t i = 0; i < points->count; i++)
    for (int d = 0; d < 2; d++) vring_row(points, i)[d] = (float)vring_row(points, i)[d];
  vring_flow_invalidate(flow);
  return VRING_OK;
}

static vring_status begin(vring_flow *flow) {
  vring_sheet_shape shape;
  TRY(vring_sheet_measure(flow->comm, points_of(flow), &shape));
  state_of(flow)->checkpointed.first_points = state_of(flow)->checkpointed.uniform_points;
  state_of(flow)->checkpointed.is_symmetric = fabs(shape.asymmetry) < 1e-5 * shape.arclength;
  return round_if_single(flow);
}

static vring_status sources(vring_flow *flow, vring_table *table) {
  return vring_table_extract(points_of(flow), vring_source_columns(2), table);
}

static vring_status rate(vring_flow *flow) {
  TABLE(points);
  TRY(sources(flow, &points));
  return vring_flow_advect(flow, &points, VRING_ELEMENTS);
}

static vring_status first_gap(vring_flow *flow, double *gap) {
  *gap = 1 / (double)state_of(flow)->checkpointed.uniform_points;
  return VRING_OK;
}

static bool filter_is_on(const vring_flow *flow) {
  return flow->settings->sheet.filter > 0 && state_of(flow)->checkpointed.filter_off_step == 0 &&
         is_uniform(flow);
}

static void release(vring_flow *flow) { vring_fourier_free(&state_of(flow)->filter_plan); }

/* Doubling adds modes that are below the filter's level, so it turns the filter on again. */
static vring_status double_points(vring_flow *flow) {
  state_of(flow)->checkpointed.filter_off_step = 0;
  return interpolate(flow, 2 * points_of(flow)->total, "refine.max_length");
}

/* Doubling keeps the filter, and is worth its cost until a few segments are far longer than the rest. */
static vring_status refine(vring_flow *flow) {
  const double most_stretch_over_mean = 8;
  const double max_length = flow->settings->refine.max_length;
  vring_table *points = points_of(flow);
  while (isfinite(max_length)) {
    double count = 0;
    TRY(vring_sheet_count_long(flow->comm, points, max_length, &count));
    if (count == 0) break;
    vring_sheet_shape shape;
    TRY(vring_sheet_measure(flow->comm, points, &shape));
    TRY(vring_budget_admit(&flow->budget, (double)points->total + count, "refine.max_length"));
    const bool doubles =
        is_uniform(flow) && shape.longest * (double)points->total < most_stretch_over_mean * shape.arclength;
    TRY(doubles ? double_points(flow) : vring_sheet_insert(flow->comm, max_length, points));
    vring_flow_invalidate(flow);
  }
  return VRING_OK;
}

static vring_status filter(vring_flow *flow) {
  bool needed = false;
  TRY(vring_sheet_filter(flow->comm, &state_of(flow)->filter_plan, flow->settings->sheet.filter,
                         points_of(flow), &needed));
  if (!needed) {
    state_of(flow)->checkpointed.filter_off_step = max64(flow->step, 1);
    release(flow);
  }
  vring_flow_invalidate(flow);
  return VRING_OK;
}

static vring_status after_step(vring_flow *flow) {
  TIMED(flow->comm, VRING_PHASE_REZONE);
  TRY(round_if_single(flow));
  if (filter_is_on(flow)) TRY(filter(flow));
  TRY(refine(flow));
  return round_if_single(flow);
}

static vring_status check_resolution(vring_flow *flow, bool is_last) {
  enum { STEPS_BETWEEN_CHECKS = 8 };
  const double most_shortfall = 0.018;
  const double most_asymmetry = 2e-3;
  if (!is_last && flow->step % STEPS_BETWEEN_CHECKS != 0) return VRING_OK;
  const vring_list modes = flow->settings->sheet.modes;
  const double points = (double)points_of(flow)->total;
  for (ptrdiff_t m = 0; m < modes.count && flow->step == 0 && !flow->settings->resume_file; m++) {
    const double waves = fabs(modes.values[3 * m]);
    if (4 * waves > points)
      vring_flow_distrust(
          flow, "mode %.0f of sheet.modes has under 4 points to a wave; make sheet.points at least %.0f",
          waves, 16 * waves);
  }

  vring_sheet_shape shape;
  TRY(vring_sheet_measure(flow->comm, points_of(flow), &shape));
  /* The equations keep the symmetry, so only noise can break it. */
  if (state_of(flow)->checkpointed.is_symmetric && fabs(shape.asymmetry) > most_asymmetry * shape.arclength)
    vring_flow_distrust(
        flow,
        "noise has grown into the sheet's own motion; leave out sheet.filter, sheet.precision and "
        "velocity.tolerance, or make kernel.delta larger");
  if (shape.shortfall > most_shortfall * shape.arclength)
    vring_flow_distrust(flow, "the points no longer follow the sheet's bends; %s",
                        flow->field.kernel.shape.delta > 0
                            ? "leave out refine.max_length"
                            : "point vortices cannot roll it up, so give a kernel.delta");
  vring_flow_end_check(flow);
  return VRING_OK;
}

static vring_status diagnose(vring_flow *flow, vring_record *row) {
  double energy = 0;
  vring_sheet_shape shape;
  TRY(vring_flow_energy(flow, &energy));
  TRY(vring_sheet_measure(flow->comm, points_of(flow), &shape));

  /* Krasny's (9) leaves out each point's term with itself, which depends on N. Using the N of step 0 keeps
   * the Hamiltonian constant when points are added. */
  const double own_terms = vring_kernel_at(&flow->field.kernel, 0).potential /
                           (4 * M_PI * (double)state_of(flow)->checkpointed.first_points);
  vring_record_set(row, "hamiltonian", energy - own_terms);
  vring_record_set(row, "y_max", shape.y_max);
  vring_record_set(row, "arclength", shape.arclength);
  if (flow->settings->sheet.filter > 0) vring_record_set(row, "filter_on", filter_is_on(flow));
  return VRING_OK;
}

/* No point is ever removed, so those are still there. */
static vring_status pick_uniform_points(vring_flow *flow, vring_table *uniform) {
  const vring_table *points = points_of(flow);
  TRY(vring_table_create(uniform, points->width, 0));
  for (int64_t i = 0; i < points->count; i++) {
    const double place =
        vring_sheet_rows(points)[i].gamma * (double)state_of(flow)->checkpointed.uniform_points;
    if (fabs(place - rint(place)) < 1e-15 * (1 + place)) vring_table_append(uniform, vring_row(points, i));
  }
  TRY(vring_table_status(uniform));
  return vring_table_balance(flow->comm, uniform);
}

static vring_status write_spectrum(vring_flow *flow, vring_h5 *snapshot) {
  FOURIER_PLAN(own_plan);
  TABLE(modes);
  vring_fourier_plan *plan = filter_is_on(flow) ? &state_of(flow)->filter_plan : &own_plan;
  TABLE(uniform);
  TRY(pick_uniform_points(flow, &uniform));
  TRY(vring_sheet_modes(flow->comm, plan, &uniform, &modes));
  for (int64_t i = 0; i < modes.count; i++) {
    double *mode = vring_row(&modes, i);
    mode[1] = hypot(mode[0], mode[1]);
    mode[0] = (double)vring_wavenumber(modes.first + i, modes.total);
  }
  TRY(vring_h5_write(snapshot, "/spectrum/", &modes, vring_index_column("wavenumber", 1)));
  return vring_h5_write(snapshot, "/spectrum/", &modes,
                        (vring_column){.name = "amplitude", .first = 1, .components = 1});
}

static vring_status write_datasets(vring_flow *flow, vring_h5 *snapshot) {
  const vring_table *points = points_of(flow);
  TABLE(table);
  TRY(vring_h5_set_number(snapshot, "uniform_points", (double)state_of(flow)->checkpointed.uniform_points,
                          VRING_INT64));
  TRY(vring_h5_write(snapshot, "/", points, vring_strength_column(2)));
  TRY(vring_h5_write(snapshot, "/", points, COLUMN_OF(vring_sheet_row, gamma)));

  /* Every point but the last starts a segment. */
  const int64_t first = min64(points->first, points->total - 1);
  const int64_t end = min64(points->first + points->count, points->total - 1);
  TRY(vring_table_create_like(
      &table, 2, &(vring_table){.count = end - first, .first = first, .total = points->total - 1}));
  for (int64_t i = 0; i < 2 * table.count; i++) table.values[i] = (double)(points->first + ((i + 1) >> 1));
  TRY(vring_snapshot_write_cells(snapshot, "segments", &table));
  TRY(vring_sheet_intercepts(flow->comm, points, &table));
  TRY(vring_h5_write(snapshot, "/intercepts/", &table, vring_column_of("x", 1)));
  TRY(vring_h5_write(snapshot, "/intercepts/", &table,
                     (vring_column){.name = "gamma", .first = 1, .components = 1}));
  return write_spectrum(flow, snapshot);
}

static const vring_column columns[] = {{COLUMN_FIELDS("gamma", vring_sheet_row, gamma)}, {0}};

const vring_kind vring_sheet = {
    .noun = "sheet points",
    .columns = columns,
    .bytes_each = 250,
    .snapshot_bytes = 104,
    .checkpoint_bytes = sizeof(vring_sheet_row),
    .angle = 0.35,
    .largest_angle = 2.4,
    .state_size = sizeof(sheet_state),
    .members = members,
    .prepare = vring_sheet_rules,
    .forecast = forecast,
    .create = create,
    .resume = resume,
    .begin = begin,
    .sources = sources,
    .rate = rate,
    .gap = first_gap,
    .before_first_step = refine,
    .after_step = after_step,
    .check_resolution = check_resolution,
    .diagnose = diagnose,
    .write = write_datasets,
    .release = release,
};
