/* Vortex particles in three dimensions, which stretch, diffuse and are rezoned. */
#include <string.h>

#include "elements/data_file.h"
#include "elements/gridded.h"
#include "elements/invariants.h"
#include "elements/kinds.h"
#include "elements/particles/cells.h"
#include "elements/particles/divergence.h"
#include "elements/particles/fields.h"
#include "elements/particles/rezone.h"
#include "elements/particles/sums.h"
#include "elements/snapshot_parts.h"
#include "input/rules.h"
#include "mesh/vortex_in_cell.h"
#include "parallel/blocks.h"
#include "velocity/diffusion.h"

/* Removing the divergence costs about one right-hand side, and it grows slowly. */
enum { REZONINGS_PER_PROJECTION = 8 };

typedef struct {
  struct {
    double peak_strength; /* of step 0 */
    double rezonings;
    double warned_of_step;
  } lasting;
  vring_pruned pruned;   /* so far */
  vring_field projector; /* finds the divergent part, unless the mesh does */
} particle_state;

/* The first are columns of the diagnostics too. */
enum { PRUNED_MEMBERS = WIDTH_OF(vring_pruned) };
static const vring_member members[] = {{"pruned_vorticity", offsetof(particle_state, pruned.size)},
                                       {"pruned_x", offsetof(particle_state, pruned.strength[0])},
                                       {"pruned_y", offsetof(particle_state, pruned.strength[1])},
                                       {"pruned_z", offsetof(particle_state, pruned.strength[2])},
                                       {"pruned_impulse_x", offsetof(particle_state, pruned.impulse[0])},
                                       {"pruned_impulse_y", offsetof(particle_state, pruned.impulse[1])},
                                       {"pruned_impulse_z", offsetof(particle_state, pruned.impulse[2])},
                                       LASTING(particle_state, peak_strength),
                                       LASTING(particle_state, rezonings),
                                       LASTING(particle_state, warned_of_step),
                                       {0}};

static particle_state *state_of(const vring_flow *flow) { return flow->state; }
static vring_table *particles_of(vring_flow *flow) { return &flow->rows[VRING_ELEMENTS]; }
static bool is_in_cell(const vring_flow *flow) { return flow->settings->field.cells > 0; }
static double spacing_of(const vring_flow *flow) {
  return vring_particle_lattice(flow->settings, VRING_WINDOW_M6_STAR).spacing;
}

static vring_status check_grid(const vring_settings *settings) {
  const double h = settings->spacing;
  const double period = settings->field.period;
  const double nodes = round(period / h);
  if (period > 0 && (nodes < 8 || fabs(period / h - nodes) > 1e-6 * nodes))
    return BAD_KEY(settings, "grid.spacing",
                   "is %.10g, but must divide the period %.10g into at least 8 parts; use %.16g", h, period,
                   period / fmax(nodes, 8));

  for (int r = 0; r < settings->rings.count && !settings->resume_file; r++) {
    const double core = settings->rings.items[r].core_radius;
    if (core < h * (1 - 1e-9))
      return BAD_KEY(settings, vring_key_of("ring", r, "core_radius").text,
                     "is %g, thinner than a grid of spacing %g can hold; make it at least "
                     "that, or grid.spacing at most %g and better %g",
                     core, h, core, core / 3);
  }
  return VRING_OK;
}

static vring_status choose_kernel(vring_settings *settings) {
  const bool given = vring_settings_given(settings, "kernel.type") ||
                     vring_settings_given(settings, "kernel.delta") ||
                     vring_settings_given(settings, "kernel.order");
  const vring_kernel_shape suitable = vring_particle_kernel(settings->spacing);
  if (!given && settings->field.period > 0) {
    const double nodes = round(settings->field.period / settings->spacing);
    if (nodes > VRING_LARGEST_GRID)
      return BAD_KEY(settings, "grid.spacing",
                     "makes the case too large: %g nodes along the period; the limit is %d", nodes,
                     VRING_LARGEST_GRID);
    settings->field.kernel = suitable;
    settings->field.cells = (int)nodes;
    return vring_rules_for_domain(settings);
  }

  if (!vring_settings_given(settings, "kernel.type"))
    TRY(vring_settings_default(settings, "kernel.order", "%d", suitable.order));
  TRY(vring_settings_default(settings, "kernel.delta", "%.17g", given ? settings->spacing : suitable.delta));
  TRY(vring_rules_for_field(settings, "gaussian"));
  if (settings->field.kernel.type != VRING_KERNEL_CHORIN) return VRING_OK;
  return BAD_KEY(settings, "kernel.type",
                 "\"chorin\" has an unbounded gradient, so it cannot stretch particles; use \"gaussian\" or "
                 "\"winckelmans\"");
}

static vring_status prepare(vring_settings *settings) {
  if (settings->rings.count == 0 && !settings->taylor_green.present && !settings->cloud_file &&
      !settings->resume_file)
    return BAD_KEY(settings, "elements",
                   "there are no particles; add a [[ring]], [taylor_green], [cloud] or [resume]");
  TRY(vring_settings_default(settings, "rezone.method", "interpolate"));
  if (settings->rezone.method != VRING_REZONE_INTERPOLATE && settings->rezone.method != VRING_REZONE_NONE)
    return BAD_KEY(settings, "rezone.method", "is for blobs; particles take \"interpolate\" or \"none\"");
  TRY(vring_settings_default(settings, "rezone.every", "1"));
  TRY(vring_gridded_check_prune(settings));
  TRY(check_grid(settings));
  return choose_kernel(settings);
}

static vring_status put_on_grid(vring_flow *flow, vring_window_shape window) {
  vring_pruned pruned;
  double peak = 0;
  TRY(vring_gridded_peak(flow, &peak));
  /* Only what is lost in round-off: the nodes where the Taylor-Green field vanishes, say. */
  const double least = fmin(flow->settings->rezone.prune, 1e-12) * peak;
  return vring_rezone_particles(flow->team, flow->field.simd, &flow->budget, window, least,
                                particles_of(flow), &pruned);
}

/* Rows of position and strength become particles where they are. */
static vring_status append_as_given(vring_flow *flow, const vring_table *rows) {
  TABLE(more);
  TRY(vring_table_create_like(&more, WIDTH_OF(vring_particle), rows));
  for (int64_t i = 0; i < rows->count; i++) {
    int64_t index[3];
    for (int d = 0; d < 3; d++)
      index[d] = llround(fmod(vring_row(rows, i)[d] / flow->settings->spacing, VRING_NODE_RANGE));
    memcpy(vring_row(&more, i), vring_row(rows, i), 6 * sizeof(double));
    vring_particles_in(&more)[i].node = vring_node_pack(index);
  }
  return vring_table_concatenate(flow->team, particles_of(flow), &more);
}

static vring_status create(vring_flow *flow) {
  TRY(vring_sample_fields(flow->team, &flow->budget, spacing_of(flow), particles_of(flow)));
  if (particles_of(flow)->total > 0) TRY(put_on_grid(flow, VRING_WINDOW_M4_PRIME));
  if (!flow->settings->cloud_file) return VRING_OK;
  TABLE(cloud);
  TRY(vring_data_read(flow->team, &flow->budget, "cloud.file", true, &cloud));
  return append_as_given(flow, &cloud);
}

static vring_status resume(vring_flow *flow, vring_h5 *snapshot) {
  if (vring_snapshot_require(snapshot, "filaments") == VRING_OK) {
    TRY(vring_sample_filaments(&flow->budget, spacing_of(flow), snapshot, particles_of(flow)));
    return put_on_grid(flow, VRING_WINDOW_B_SPLINE);
  }

  TABLE(rows);
  double spacing = flow->settings->spacing;
  TRY(vring_snapshot_require(snapshot, "particles"));
  TRY(vring_h5_get_number(snapshot, "spacing", &spacing));
  if (spacing > flow->settings->spacing * (1 + 1e-6))
    return REFUSE(
        "%s: has the spacing %g, and its particles cannot fill a finer grid; use that grid.spacing or a "
        "larger one",
        snapshot->path.text, spacing);

  TRY(vring_sources_read(snapshot, 3, 3, &rows));
  TRY(append_as_given(flow, &rows));
  return spacing < flow->settings->spacing * (1 - 1e-6) ? put_on_grid(flow, VRING_WINDOW_M6_STAR) : VRING_OK;
}

static vring_status connect(vring_flow *flow) {
  vring_field_settings settings = flow->settings->field;
  settings.kernel = vring_particle_kernel(flow->settings->spacing);
  settings.tolerance = fmax(settings.tolerance, 1e-5);
  return is_in_cell(flow) ? VRING_OK : vring_field_create(flow->team, &settings, &state_of(flow)->projector);
}

static void release(vring_flow *flow) { vring_field_free(&state_of(flow)->projector); }

static vring_field *projector_of(vring_flow *flow) {
  return is_in_cell(flow) ? &flow->field : &state_of(flow)->projector;
}

/* A particle turns at half the vorticity, and stretching changes it at up to that rate again. */
static void warn_of_long_step(vring_flow *flow, double max_vorticity) {
  const double longest = (flow->settings->time.integrator == VRING_EULER ? 0.2 : 2.8) / max_vorticity;
  if (flow->settings->time.integrator == VRING_RK45 || flow->next_step <= longest ||
      state_of(flow)->lasting.warned_of_step != 0)
    return;
  vring_text_add(&flow->warning,
                 "warning: time.step = %g is likely to be unstable where the vorticity is %.3g; use a step "
                 "of at most %.3g.\n",
                 flow->next_step, max_vorticity, longest / 2);
  state_of(flow)->lasting.warned_of_step = 1;
}

static vring_status begin(vring_flow *flow) {
  const double mesh_bytes = 180 * pow(flow->settings->field.cells, 3);
  TRY(vring_budget_admit(&flow->budget, mesh_bytes / flow->budget.bytes_each, "grid.spacing"));
  TRY(vring_gridded_peak(flow, &state_of(flow)->lasting.peak_strength));
  warn_of_long_step(flow, state_of(flow)->lasting.peak_strength / pow(flow->settings->spacing, 3));
  return vring_gridded_limit_step(flow,
                                  is_in_cell(flow) ? VRING_GRID_LAPLACIAN_BOUND : vring_diffusion_bound(3));
}

static vring_status sources(vring_flow *flow, vring_table *table) {
  return vring_table_columns(particles_of(flow), 0, 6, table);
}

/* d(alpha)/dt = (alpha . grad) u, with the gradient from the same pass as the velocity. */
static vring_status rate_by_kernel(vring_flow *flow, const vring_table *table, vring_table *rate) {
  TABLE(targets);
  TABLE(gradient);
  TRY(vring_table_columns(table, 0, 3, &targets));
  TRY(vring_field_evaluate_by(&flow->field, vring_flow_method(flow), VRING_GRADIENT, table, &targets,
                              &gradient));
  for (int64_t i = 0; i < rate->count; i++) {
    const double *u = vring_row(&gradient, i);
    for (ptrdiff_t d = 0; d < 3; d++) {
      vring_row(rate, i)[d] = u[d];
      vring_row(rate, i)[3 + d] = dot3(u + 3 + 3 * d, vring_row(table, i) + 3);
    }
  }
  const double viscosity = flow->settings->viscosity;
  return viscosity > 0 ? vring_diffuse(&flow->field, viscosity, flow->settings->spacing, table, table, rate)
                       : VRING_OK;
}

static vring_status rate(vring_flow *flow) {
  vring_table *own = &flow->rate[VRING_ELEMENTS];
  vring_mesh *mesh = NULL;
  TABLE(table);
  if (own->total != particles_of(flow)->total) TRY(vring_table_create_like(own, 6, particles_of(flow)));
  if (!is_in_cell(flow) || flow->rows[VRING_TRACERS].total > 0) TRY(sources(flow, &table));
  if (is_in_cell(flow)) TRY(vring_field_cell_mesh(&flow->field, &mesh));
  TRY(mesh ? vring_cell_rates(mesh, flow->settings->viscosity, particles_of(flow), own)
           : rate_by_kernel(flow, &table, own));
  return vring_flow_advect(flow, &table, VRING_HELPERS);
}

static vring_status rezone(vring_flow *flow, vring_pruned *pruned) {
  const double least = flow->settings->rezone.prune * state_of(flow)->lasting.peak_strength;
  vring_mesh *mesh = NULL;
  if (!is_in_cell(flow))
    return vring_rezone_particles(flow->team, flow->field.simd, &flow->budget, VRING_WINDOW_M6_STAR, least,
                                  particles_of(flow), pruned);
  TRY(vring_field_cell_mesh(&flow->field, &mesh));
  return vring_rezone_on_mesh(mesh, &flow->budget, VRING_WINDOW_M6_STAR, least, particles_of(flow), pruned);
}

static vring_status after_step(vring_flow *flow) {
  if (!vring_gridded_rezoning_is_due(flow)) return VRING_OK;
  TIMED(flow->team, VRING_PHASE_REZONE);
  particle_state *state = state_of(flow);
  vring_pruned pruned;
  TRY(rezone(flow, &pruned));
  state->pruned.size += pruned.size;
  for (int d = 0; d < 3; d++) {
    state->pruned.strength[d] += pruned.strength[d];
    state->pruned.impulse[d] += pruned.impulse[d];
  }
  state->lasting.rezonings++;
  vring_flow_touch(flow);
  if (fmod(state_of(flow)->lasting.rezonings, REZONINGS_PER_PROJECTION) != 0) return VRING_OK;
  return vring_remove_divergence(projector_of(flow), spacing_of(flow), particles_of(flow));
}

static vring_status diagnose(vring_flow *flow, vring_record *row) {
  static const char *const total_names[] = {"vorticity_x", "vorticity_y", "vorticity_z"};
  TABLE(table);
  double energy = 0;
  double divergence = 0;
  vring_particle_sums sums;
  TRY(sources(flow, &table));
  TRY(vring_energy(&flow->field, &table, &energy));
  TRY(vring_sum_particles(flow->team, flow->settings, particles_of(flow), &flow->rate[VRING_ELEMENTS],
                          &sums));

  vring_record_set(row, "energy", energy);
  vring_record_set(row, "enstrophy", sums.enstrophy);
  TRY(vring_impulse_3d(flow->team, &table, row));
  vring_record_set(row, "helicity", sums.helicity);
  vring_record_set(row, "max_vorticity", sums.max_vorticity);
  if (flow->settings->section.present) vring_record_set(row, "section_circulation", sums.section_circulation);

  TRY(vring_divergent_part(projector_of(flow), spacing_of(flow), particles_of(flow), &table, &divergence));
  vring_record_set(row, "divergence_error", divergence);
  for (int d = 0; d < 3; d++) vring_record_set(row, total_names[d], sums.vorticity[d]);
  for (int i = 0; i < PRUNED_MEMBERS; i++)
    vring_record_set(row, members[i].name, *vring_member_in(flow->state, &members[i]));
  warn_of_long_step(flow, sums.max_vorticity);
  return VRING_OK;
}

static vring_status write_datasets(vring_flow *flow, vring_h5 *snapshot) {
  const vring_table *particles = particles_of(flow);
  const double cell = pow(flow->settings->spacing, 3);
  TABLE(table);
  TRY(vring_h5_set_number(snapshot, "spacing", flow->settings->spacing, VRING_FLOAT64));
  TRY(vring_h5_write(snapshot, "/strength", particles, 3, 3, VRING_FLOAT64));
  TRY(vring_table_create_like(&table, 1, particles));
  for (int64_t i = 0; i < table.count; i++)
    table.values[i] = norm3(vring_particles_in(particles)[i].strength) / cell;
  TRY(vring_h5_write(snapshot, "/vorticity_magnitude", &table, 0, 1, VRING_FLOAT64));
  TRY(vring_particle_cells(flow->team, particles, &table));
  return vring_h5_write(snapshot, "/cells", &table, 0, 8, VRING_INT64);
}

const vring_kind vring_particles = {
    .noun = "particles",
    .bytes_each = 1000,
    .stretches = true,
    .state_size = sizeof(particle_state),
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
