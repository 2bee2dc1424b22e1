#include "elements/particles/start.h"

#include "elements/clouds/cloud.h"
#include "elements/clouds/isotropic.h"
#include "elements/files/snapshot_parts.h"
#include "elements/grid/diffusion_buffer.h"
#include "elements/grid/gridded.h"
#include "elements/grid/meshing.h"
#include "elements/grid/regrid.h"
#include "elements/particles/divergence.h"
#include "elements/particles/fields.h"
#include "elements/particles/state.h"

static vring_table *particles_of(vring_flow *flow) { return &flow->rows[VRING_ELEMENTS]; }

static void choose_mesh(vring_flow *flow) { vring_particles_use_mesh(flow, vring_meshing_suits(flow)); }

static vring_status put_on_grid(vring_flow *flow) {
  vring_pruned pruned;
  double peak = 0;
  TRY(vring_gridded_peak(flow, &peak));

  /* Prunes only strengths at the level of round-off, such as at the nodes where the Taylor-Green field
   * vanishes. */
  const vring_rezoning how = {.interpolation = VRING_INTERPOLATION_M4_PRIME,
                              .spacing = flow->settings->field.spacing,
                              .least = fmin(flow->settings->rezone.prune, 1e-12) * peak};
  return vring_rezone_particles(flow, &how, particles_of(flow), &pruned);
}

/* The count is known in advance only for a field that fills its box. For any other it depends on pruning. */
vring_status vring_particles_forecast(vring_flow *flow, double *count) {
  const vring_settings *settings = flow->settings;
  if (!settings->taylor_green.present && !settings->isotropic.file) return VRING_OK;
  choose_mesh(flow);
  *count = vring_domain_volume(&settings->field.domain) / pow(settings->field.spacing, 3);
  return VRING_OK;
}

vring_status vring_particles_create(vring_flow *flow) {
  choose_mesh(flow);
  TRY(vring_sample_fields(flow, particles_of(flow)));
  if (particles_of(flow)->total > 0) TRY(put_on_grid(flow));
  TRY(vring_isotropic_append(flow));
  const bool has_field = particles_of(flow)->total > 0;
  bool *cloud_is_field = &vring_particle_state_of(flow)->cloud_is_field;
  bool given_is_field = true;
  flow->checkpointed.is_field = true;
  TRY(vring_clouds_append(flow, cloud_is_field));
  TRY(vring_append_callers(flow, &given_is_field));
  flow->checkpointed.is_field = has_field || (*cloud_is_field && given_is_field);
  *cloud_is_field &= flow->settings->clouds.count > 0;
  bool changed = false;
  /* The mesh needs no buffer. If it turns out too empty, the run gets one before its first step. */
  const bool is_on_nodes =
      flow->settings->clouds.count == 0 && flow->given.total == 0 && vring_flow_is_on_mesh(flow);
  return is_on_nodes ? VRING_OK : vring_add_diffusion_buffer(flow, &changed);
}

static vring_status resume_particles(vring_flow *flow, vring_h5 *snapshot) {
  TABLE(rows);
  double spacing = flow->settings->spacing;
  TRY(vring_snapshot_require(snapshot, "particles"));
  TRY(vring_h5_get_number(snapshot, "spacing", &spacing));
  TRY(vring_snapshot_get_members(snapshot, vring_particle_members, VRING_PRUNED_MEMBERS, flow->state));
  TRY(vring_sources_read(snapshot, 3, 3, &rows));
  TRY(vring_append_as_given(flow, &rows, "resume.file"));
  return vring_regrid_snapshot(flow, spacing);
}

static vring_status resume_filaments(vring_flow *flow, vring_h5 *snapshot) {
  TABLE(rows);
  double radius = 0;
  TRY(vring_sample_filaments(flow, snapshot, &rows, &radius));
  TRY(vring_flow_refuse_behind_mirrors(flow, &rows, "resume.file"));
  return vring_append_with_cores(flow, &rows, radius);
}

vring_status vring_particles_resume(vring_flow *flow, vring_h5 *snapshot) {
  bool is_field = true;
  choose_mesh(flow);
  flow->checkpointed.is_field = true;
  TRY(vring_snapshot_require(snapshot, "filaments") == VRING_OK ? resume_filaments(flow, snapshot)
                                                                : resume_particles(flow, snapshot));
  return vring_append_callers(flow, &is_field);
}

/* One projection is exact if the particles fill the box. Otherwise it misses the part that lies outside
 * them, and is repeated. */
vring_status vring_particles_free_cloud(vring_flow *flow, vring_field *projector) {
  enum { MOST_REMOVALS = 6 };
  const double worth_removing = 0.01;
  const double worth_a_warning = 0.1;
  const double h = flow->settings->field.spacing;
  const bool is_field = vring_particle_state_of(flow)->cloud_is_field;
  TABLE(part);
  double first = 0;
  TRY(vring_divergent_part(projector, h, particles_of(flow), &part, &first));
  double left = first;
  for (int removals = 0; is_field && left > worth_removing && removals < MOST_REMOVALS; removals++) {
    TRY(vring_remove_divergence(projector, h, particles_of(flow)));
    TRY(vring_divergent_part(projector, h, particles_of(flow), &part, &left));
  }
  if (left != first)
    vring_note(&flow->notices,
               "%.2g%% of the cloud's vorticity was a divergent part, which no flow has. It is removed, and "
               "%.2g%% is left.",
               100 * first, 100 * left);
  if (left > worth_a_warning)
    vring_warn(&flow->notices,
               "%.0f%% of the cloud's vorticity is divergent, so it will change as that is removed. Its "
               "vortex lines must close, and grid.spacing must be about its points' distance.",
               100 * left);
  return VRING_OK;
}
