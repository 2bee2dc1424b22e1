/* Vortex blobs in the plane, with Nordmark's rezoning. A row is x, y and the circulation. */
#include "elements/blobs/patches.h"
#include "elements/blobs/rezone.h"
#include "elements/blobs/velocity_error.h"
#include "elements/data_file.h"
#include "elements/gridded.h"
#include "elements/invariants.h"
#include "elements/kinds.h"
#include "elements/snapshot_parts.h"
#include "input/rules.h"
#include "parallel/blocks.h"
#include "velocity/diffusion.h"

typedef struct {
  struct {
    double peak_strength;  /* of step 0 */
    double baseline_error; /* the vorticity's, after the latest rezoning, which the trigger compares with */
    double rezonings;
  } lasting;
  vring_field fine_field; /* of the fine grid, whose delta is smaller by sqrt 2 */
} blob_state;

static const vring_member members[] = {LASTING(blob_state, peak_strength),
                                       LASTING(blob_state, baseline_error),
                                       LASTING(blob_state, rezonings),
                                       {0}};

static blob_state *state_of(const vring_flow *flow) { return flow->state; }
static bool has_fine_grid(const vring_flow *flow) {
  return flow->settings->rezone.method == VRING_REZONE_FINE_GRID;
}
static vring_table *blobs_of(vring_flow *flow) { return &flow->rows[VRING_ELEMENTS]; }

/* Nordmark's rule: 0.3 sqrt(h) suits Hald's cutoff, and any other gets the same height at its centre. */
static vring_status choose_delta(vring_settings *settings) {
  vring_kernel_shape shape = settings->field.kernel;
  shape.delta = 1;
  RELEASED_BY(vring_kernel_free) vring_kernel kernel;
  TRY(vring_kernel_create(&shape, &kernel));
  const double factor = 0.3 * sqrt(vring_kernel_cutoff(&kernel, 0) * M_PI / 1.75);
  /* Rounded, so that Hald's own comes out as exactly 0.3. */
  return vring_settings_default(settings, "kernel.delta", "%.17g",
                                round(1e10 * factor) / 1e10 * sqrt(settings->spacing));
}

static vring_status prepare(vring_settings *settings) {
  if (settings->patches.count == 0 && !settings->cloud_file && !settings->resume_file)
    return BAD_KEY(settings, "elements", "there are no blobs; add a [[patch]], [cloud] or [resume]");
  for (int p = 0; p < settings->patches.count; p++) {
    const vring_key_name power = vring_key_of("patch", p, "power");
    if (settings->patches.items[p].shape != VRING_GAUSSIAN_PATCH &&
        !vring_settings_given(settings, power.text))
      return BAD_KEY(settings, power.text, "is missing; a disk or square needs it, and 0 is uniform");
  }

  TRY(vring_settings_default(settings, "rezone.method", "none"));
  if (settings->rezone.method == VRING_REZONE_INTERPOLATE)
    return BAD_KEY(settings, "rezone.method",
                   "\"interpolate\" is for particles; blobs take \"none\", \"same_grid\" or \"fine_grid\"");
  if (settings->rezone.method == VRING_REZONE_FINE_GRID && settings->cloud_file &&
      settings->patches.count > 0)
    return BAD_KEY(
        settings, "rezone.method",
        "\"fine_grid\" cannot mix a [cloud], which has no fine grid, with a [[patch]]; use \"same_grid\"");

  TRY(vring_rules_one_of(settings, "rezone.trigger", "rezone.every"));
  if (!vring_settings_given(settings, "rezone.every")) settings->rezone.every = 0;
  if (settings->rezone.every > 0)
    settings->rezone.trigger = 0;
  else if (settings->rezone.method != VRING_REZONE_NONE)
    TRY(vring_settings_default(settings, "rezone.trigger", "1.25"));

  TRY(vring_gridded_check_prune(settings));
  TRY(vring_rules_for_field(settings, "compact8"));
  return settings->field.kernel.delta > 0 ? VRING_OK : choose_delta(settings);
}

static vring_status create(vring_flow *flow) {
  TRY(vring_patches_to_blobs(flow->team, &flow->budget, blobs_of(flow), &flow->rows[VRING_HELPERS]));
  if (!flow->settings->cloud_file) return VRING_OK;
  TABLE(cloud);
  TRY(vring_data_read(flow->team, &flow->budget, "cloud.file", true, &cloud));
  return vring_table_concatenate(flow->team, blobs_of(flow), &cloud);
}

static vring_status resume(vring_flow *flow, vring_h5 *snapshot) {
  TRY(vring_snapshot_require(snapshot, "blobs"));
  return vring_sources_read(snapshot, 2, 1, blobs_of(flow));
}

static vring_status connect(vring_flow *flow) {
  if (!has_fine_grid(flow)) return VRING_OK;
  vring_field_settings fine = flow->settings->field;
  fine.kernel.delta *= M_SQRT1_2;
  return vring_field_create(flow->team, &fine, &state_of(flow)->fine_field);
}

static void release(vring_flow *flow) { vring_field_free(&state_of(flow)->fine_field); }

static vring_status vorticity_error(vring_flow *flow, double *error) {
  return vring_vorticity_error(&flow->field, flow->settings->spacing, blobs_of(flow), error);
}

static bool has_trigger(const vring_flow *flow) {
  return flow->settings->rezone.method != VRING_REZONE_NONE && flow->settings->rezone.trigger > 0;
}

static vring_status note_baseline(vring_flow *flow) {
  return has_trigger(flow) ? vorticity_error(flow, &state_of(flow)->lasting.baseline_error) : VRING_OK;
}

static vring_status begin(vring_flow *flow) {
  TRY(vring_gridded_peak(flow, &state_of(flow)->lasting.peak_strength));
  TRY(vring_gridded_limit_step(flow, vring_diffusion_bound(2)));
  return note_baseline(flow);
}

static vring_status sources(vring_flow *flow, vring_table *table) {
  return vring_table_columns(blobs_of(flow), 0, 3, table);
}

/* With viscosity the strengths of blobs and helpers change too, so their rates get a third column. */
static vring_status rate(vring_flow *flow) {
  const vring_settings *settings = flow->settings;
  TRY(vring_flow_advect(flow, blobs_of(flow), VRING_ELEMENTS));
  for (int g = VRING_ELEMENTS; g <= VRING_HELPERS && settings->viscosity > 0; g++) {
    if (flow->rows[g].total == 0) continue;
    TABLE(wide);
    TRY(vring_table_create_like(&wide, 3, &flow->rows[g]));
    for (int64_t i = 0; i < wide.count; i++)
      for (int d = 0; d < 2; d++) vring_row(&wide, i)[d] = vring_row(&flow->rate[g], i)[d];
    TRY(vring_diffuse(&flow->field, settings->viscosity, settings->spacing, blobs_of(flow), &flow->rows[g],
                      &wide));
    vring_table_move(&flow->rate[g], &wide);
  }
  return VRING_OK;
}

static vring_status after_step(vring_flow *flow) {
  TIMED(flow->team, VRING_PHASE_REZONE);
  blob_state *state = state_of(flow);
  double error = 0;
  if (has_trigger(flow)) TRY(vorticity_error(flow, &error));
  const bool triggered = error > flow->settings->rezone.trigger * state->lasting.baseline_error;
  if (!triggered && !vring_gridded_rezoning_is_due(flow)) return VRING_OK;

  vring_table *helpers = &flow->rows[VRING_HELPERS];
  vring_field *field = helpers->total > 0 ? &state->fine_field : &flow->field;
  const double least = flow->settings->rezone.prune * state->lasting.peak_strength;
  TRY(vring_rezone_blobs(field, &flow->budget, has_fine_grid(flow), least, blobs_of(flow), helpers));
  state->lasting.rezonings++;
  vring_flow_touch(flow);
  return note_baseline(flow);
}

static vring_status diagnose(vring_flow *flow, vring_record *row) {
  double error = 0;
  TRY(vring_moments_2d(flow->team, blobs_of(flow), row));
  TRY(vorticity_error(flow, &error));
  vring_record_set(row, "vorticity_error", error);
  vring_record_set(row, "rezonings", state_of(flow)->lasting.rezonings);
  if (!vring_velocity_error_is_known(flow->settings)) return VRING_OK;
  TRY(vring_velocity_error(flow->team, flow->settings, flow->time, &flow->rows[VRING_TRACERS],
                           &flow->rate[VRING_TRACERS], (int64_t)flow->lasting.first_initial_tracer, &error));
  vring_record_set(row, "velocity_error", error);
  return VRING_OK;
}

static vring_status write_datasets(vring_flow *flow, vring_h5 *snapshot) {
  TABLE(vorticity);
  TRY(vring_h5_write(snapshot, "/strength", blobs_of(flow), 2, 1, VRING_FLOAT64));
  TRY(vring_table_columns(blobs_of(flow), 2, 1, &vorticity));
  for (int64_t i = 0; i < vorticity.count; i++) vorticity.values[i] /= square(flow->settings->spacing);
  return vring_h5_write(snapshot, "/vorticity", &vorticity, 0, 1, VRING_FLOAT64);
}

const vring_kind vring_blobs = {
    .noun = "blobs",
    .bytes_each = 700,
    .state_size = sizeof(blob_state),
    .members = members,
    .prepare = prepare,
    .create = create,
    .resume = resume,
    .connect = connect,
    .begin = begin,
    .sources = sources,
    .rate = rate,
    .after_step = after_step,
    .diagnose = diagnose,
    .write = write_datasets,
    .release = release,
};
