/* Vortex blobs in the plane, by kernel with Nordmark's rezoning, or on a mesh. A row is x, y and the
 * circulation. */
#include "elements/blobs/on_mesh.h"
#include "elements/blobs/patches.h"
#include "elements/blobs/rezone.h"
#include "elements/blobs/rules.h"
#include "elements/blobs/state.h"
#include "elements/blobs/velocity_error.h"
#include "elements/data_file.h"
#include "elements/gridded.h"
#include "elements/invariants.h"
#include "elements/kinds.h"
#include "elements/meshing.h"
#include "elements/snapshot_parts.h"
#include "parallel/blocks.h"
#include "velocity/diffusion.h"

static const vring_member members[] = {LASTING(vring_blob_state, peak_strength),
                                       LASTING(vring_blob_state, baseline_error),
                                       LASTING(vring_blob_state, rezonings),
                                       LASTING(vring_blob_state, cell_order),
                                       {0}};

static vring_table *blobs_of(vring_flow *flow) { return &flow->rows[VRING_ELEMENTS]; }
static bool is_in_cell(const vring_flow *flow) { return vring_blob_state_of(flow)->lasting.cell_order > 0; }

/* The mesh has one way to rezone, whichever was named. */
static vring_rezone_method rezoning_of(const vring_flow *flow) {
  return is_in_cell(flow) && !vring_blobs_forgo_rezoning(flow->settings) ? VRING_REZONE_INTERPOLATE
                                                                         : flow->settings->rezone.method;
}

static bool has_fine_grid(const vring_flow *flow) { return rezoning_of(flow) == VRING_REZONE_FINE_GRID; }

static vring_status admit_as_given(vring_flow *flow, vring_table *rows, const char *key) {
  for (int64_t i = 0; i < rows->count; i++) vring_gridded_snap_to_mirrors(flow->settings, vring_row(rows, i));
  return vring_flow_refuse_behind_mirrors(flow, rows, key);
}

static vring_status lay_blobs(vring_flow *flow) {
  TRY(vring_patches_to_blobs(flow->team, &flow->budget, rezoning_of(flow), blobs_of(flow),
                             &flow->rows[VRING_HELPERS]));
  if (!flow->settings->cloud_file) return VRING_OK;
  TABLE(cloud);
  TRY(vring_data_read(flow->team, &flow->budget, "cloud.file", true, &cloud));
  TRY(admit_as_given(flow, &cloud, "cloud.file"));
  return vring_table_concatenate(flow->team, blobs_of(flow), &cloud);
}

/* Blobs leave the mesh at the start or never, since a kernel's rezoning is of another kind. */
static vring_status leave_wasteful_mesh(vring_flow *flow) {
  TRY(vring_blobs_move_mesh(flow));
  if (vring_meshing_is_wasteful(flow)) vring_blobs_set_order(flow, 0);
  return VRING_OK;
}

static vring_status create(vring_flow *flow) {
  if (vring_meshing_suits(flow)) {
    vring_blobs_set_order(flow, VRING_CELL_ORDER);
    TRY(lay_blobs(flow));
    TRY(leave_wasteful_mesh(flow));
  }
  return is_in_cell(flow) ? VRING_OK : lay_blobs(flow);
}

static vring_status resume(vring_flow *flow, vring_h5 *snapshot) {
  TRY(vring_snapshot_require(snapshot, "blobs"));
  TRY(vring_sources_read(snapshot, 2, 1, blobs_of(flow)));
  TRY(admit_as_given(flow, blobs_of(flow), "resume.file"));
  if (!vring_meshing_suits(flow)) return VRING_OK;
  vring_blobs_set_order(flow, VRING_CELL_ORDER);
  return leave_wasteful_mesh(flow);
}

static vring_status connect(vring_flow *flow) {
  if (is_in_cell(flow)) return vring_blobs_enter_mesh(flow);
  if (!has_fine_grid(flow)) return VRING_OK;
  vring_field_settings fine = flow->settings->field;
  fine.kernel.delta *= M_SQRT1_2;
  return vring_field_create(flow->team, &fine, &vring_blob_state_of(flow)->fine_field);
}

static void release(vring_flow *flow) { vring_field_free(&vring_blob_state_of(flow)->fine_field); }

static vring_status vorticity_error(vring_flow *flow, double *error) {
  return vring_vorticity_error(&flow->field, flow->settings->field.spacing, blobs_of(flow), error);
}

static bool has_trigger(const vring_flow *flow) {
  return !is_in_cell(flow) && flow->settings->rezone.method != VRING_REZONE_NONE &&
         flow->settings->rezone.trigger > 0;
}

static vring_status note_baseline(vring_flow *flow) {
  return has_trigger(flow) ? vorticity_error(flow, &vring_blob_state_of(flow)->lasting.baseline_error)
                           : VRING_OK;
}

static vring_status begin(vring_flow *flow) {
  TRY(vring_gridded_peak(flow, &vring_blob_state_of(flow)->lasting.peak_strength));
  TRY(vring_gridded_check_total(flow));
  TRY(vring_gridded_limit_step(flow, vring_meshing_diffusion_bound(flow)));
  return note_baseline(flow);
}

static vring_status sources(vring_flow *flow, vring_table *table) {
  return vring_table_columns(blobs_of(flow), 0, 3, table);
}

/* With viscosity the strengths of blobs and helpers change too, so their rates get a third column. */
static vring_status rate_by_kernel(vring_flow *flow) {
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

static vring_status rate(vring_flow *flow) {
  if (!is_in_cell(flow)) return rate_by_kernel(flow);
  TRY(vring_blob_rate_on_mesh(flow));
  return vring_flow_advect(flow, blobs_of(flow), VRING_HELPERS);
}

static double least_strength(const vring_flow *flow) {
  return flow->settings->rezone.prune * vring_blob_state_of(flow)->lasting.peak_strength;
}

static void note_rezoning(vring_flow *flow) {
  vring_blob_state_of(flow)->lasting.rezonings++;
  vring_flow_touch(flow);
}

static vring_status after_step_on_mesh(vring_flow *flow) {
  if (rezoning_of(flow) != VRING_REZONE_NONE && flow->step % max64(flow->settings->rezone.every, 1) == 0) {
    TRY(vring_rezone_blobs_on_mesh(flow, least_strength(flow)));
    note_rezoning(flow);
  }
  return vring_blobs_move_mesh(flow);
}

static vring_status after_step(vring_flow *flow) {
  TIMED(flow->team, VRING_PHASE_REZONE);
  if (is_in_cell(flow)) return after_step_on_mesh(flow);

  vring_blob_state *state = vring_blob_state_of(flow);
  double error = 0;
  if (has_trigger(flow)) TRY(vorticity_error(flow, &error));
  const bool triggered = error > flow->settings->rezone.trigger * state->lasting.baseline_error;
  if (!triggered && !vring_gridded_rezoning_is_due(flow)) return VRING_OK;

  vring_table *helpers = &flow->rows[VRING_HELPERS];
  vring_field *field = helpers->total > 0 ? &state->fine_field : &flow->field;
  TRY(vring_rezone_blobs(field, &flow->budget, has_fine_grid(flow), least_strength(flow), blobs_of(flow),
                         helpers));
  note_rezoning(flow);
  return note_baseline(flow);
}

static vring_status diagnose(vring_flow *flow, vring_record *row) {
  double error = 0;
  TRY(vring_moments_2d(flow->team, blobs_of(flow), row));
  TRY(vorticity_error(flow, &error));
  vring_record_set(row, "vorticity_error", error);
  vring_record_set(row, "rezonings", vring_blob_state_of(flow)->lasting.rezonings);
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
    .state_size = sizeof(vring_blob_state),
    .members = members,
    .prepare = vring_blob_rules,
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
