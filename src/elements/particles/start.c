#include "elements/particles/start.h"

#include "elements/data_file.h"
#include "elements/gridded.h"
#include "elements/particles/fields.h"
#include "elements/particles/on_mesh.h"

#include "elements/particles/rezone.h"
#include "elements/snapshot_parts.h"
#include "parallel/blocks.h"

static vring_table *particles_of(vring_flow *flow) { return &flow->rows[VRING_ELEMENTS]; }

static vring_status put_on_grid(vring_flow *flow, vring_window_shape window) {
  vring_table *particles = particles_of(flow);
  vring_pruned pruned;
  double peak = 0;
  TRY(vring_gridded_peak(flow, &peak));
  /* Only what is lost in round-off: the nodes where the Taylor-Green field vanishes, say. */
  const double least = fmin(flow->settings->rezone.prune, 1e-12) * peak;
  return vring_rezone_particles(flow->team, flow->field.simd, &flow->budget, window, least, particles,
                                &pruned);
}

/* Rows of position and strength become particles where they are. */
static vring_status append_as_given(vring_flow *flow, const vring_table *rows, const char *key) {
  TABLE(more);
  TRY(vring_table_create_like(&more, WIDTH_OF(vring_particle), rows));
  for (int64_t i = 0; i < rows->count; i++) {
    vring_particle *particle = &vring_particles_in(&more)[i];
    memcpy(particle, vring_row(rows, i), 6 * sizeof(double));
    vring_gridded_snap_to_mirrors(flow->settings, particle->position);
    int64_t index[3];
    for (int d = 0; d < 3; d++)
      index[d] = llround(fmod(particle->position[d] / flow->settings->spacing, VRING_NODE_RANGE));
    particle->node = vring_node_pack(index);
  }
  TRY(vring_flow_refuse_behind_mirrors(flow, &more, key));
  return vring_table_concatenate(flow->team, particles_of(flow), &more);
}

vring_status vring_particles_create(vring_flow *flow) {
  vring_particles_choose_mesh(flow);
  TRY(vring_sample_fields(flow->team, &flow->budget, flow->settings->field.spacing, particles_of(flow)));
  if (particles_of(flow)->total > 0) TRY(put_on_grid(flow, VRING_WINDOW_M4_PRIME));
  if (!flow->settings->cloud_file) return VRING_OK;
  TABLE(cloud);
  TRY(vring_data_read(flow->team, &flow->budget, "cloud.file", true, &cloud));
  return append_as_given(flow, &cloud, "cloud.file");
}

vring_status vring_particles_resume(vring_flow *flow, vring_h5 *snapshot) {
  vring_particles_choose_mesh(flow);
  if (vring_snapshot_require(snapshot, "filaments") == VRING_OK) {
    TRY(vring_sample_filaments(&flow->budget, flow->settings->field.spacing, snapshot, particles_of(flow)));
    TRY(vring_flow_refuse_behind_mirrors(flow, particles_of(flow), "resume.file"));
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
  TRY(append_as_given(flow, &rows, "resume.file"));
  return spacing < flow->settings->spacing * (1 - 1e-6) ? put_on_grid(flow, VRING_WINDOW_M6_STAR) : VRING_OK;
}
