#include "output/snapshot.h"

#include <inttypes.h>

#include "elements/files/formats.h"
#include "elements/files/snapshot_parts.h"
#include "elements/flow/hooks.h"
#include "elements/flow/rate.h"
#include "input/keys.h"
#include "input/resolved.h"
#include "output/spectrum.h"
#include "output/xdmf.h"

static bool has_spectrum(const vring_flow *flow) {
  return vring_flow_method(flow) == VRING_METHOD_MESH && vring_domain_cube(&flow->settings->field.domain) > 0;
}

static vring_status write_spectrum(vring_flow *flow, vring_h5 *file) {
  TABLE(sources);
  TABLE(spectrum);
  TEXT(rows);
  if (!vring_flow_is_on_mesh(flow)) TRY(flow->kind->sources(flow, &sources));
  TRY(vring_energy_spectrum(&flow->field, &sources, &spectrum));
  TRY(vring_h5_write(file, "/spectrum/", &spectrum, vring_column_of("wavenumber", 1)));
  TRY(vring_h5_write(file, "/spectrum/", &spectrum,
                     (vring_column){.name = "energy", .first = 1, .components = 1}));
  for (int64_t i = 0; i < spectrum.count; i++)
    vring_text_add_row(
        &rows,
        (double[]){(double)flow->step, flow->time, vring_row(&spectrum, i)[0], vring_row(&spectrum, i)[1]},
        4);
  return vring_logs_append(&flow->logs, "spectrum.csv", "step,time,wavenumber,energy\n", &rows, "");
}

static bool has_image(const vring_flow *flow) {
  return vring_flow_is_on_mesh(flow) && flow->settings->output.grid;
}

static vring_status write_contents(vring_flow *flow, vring_h5 *file, vring_image *image) {
  TRY(vring_h5_set_number(file, "format_version", VRING_FORMAT_VERSION, VRING_INT64));
  TRY(vring_h5_set_number(file, "step", (double)flow->step, VRING_INT64));
  TRY(vring_h5_set_number(file, "time", flow->time, VRING_FLOAT64));
  TRY(vring_h5_set_string(file, "elements", vring_element_names[flow->settings->elements]));

  TEXT(physics);
  TRY(vring_resolved_write_physics(flow->settings, &physics));
  TRY(vring_h5_set_string(file, "case", physics.data));
  CALL_MODULES(write, flow, file);
  if (has_spectrum(flow)) TRY(write_spectrum(flow, file));
  if (has_image(flow)) TRY(vring_image_write(flow, file, image));

  /* The mesh makes space for the elements' copies. */
  if (vring_flow_is_on_mesh(flow)) vring_field_free_caches(&flow->field);

  if (!flow->kind->writes_motion) TRY(vring_snapshot_write_motion(flow, VRING_ELEMENTS, file, "/"));
  TRY(flow->kind->write(flow, file));
  return vring_xdmf_cells(file, "/") ? VRING_OK
                                     : vring_snapshot_write_vertices(file, "/", &flow->rows[VRING_ELEMENTS]);
}

/* Tells the .xmf files of the new snapshot. */
static vring_status add_to_indices(vring_flow *flow, const vring_h5 *file, const vring_image *image) {
  vring_series series = {vring_path_of("run.xmf"), vring_path_of("/"),
                         vring_element_names[flow->settings->elements]};
  if (flow->rows[VRING_ELEMENTS].total > 0) { /* reconnection may leave none, and XDMF has no empty grid */
    TRY(vring_xdmf_append(&flow->logs, &series, file, flow->time));
    TRY(vring_xdmf_append_pieces(&flow->logs, file, flow->time));
  }
  if (has_image(flow)) TRY(vring_xdmf_append_image(&flow->logs, image, file, flow->time));
  for (const vring_module *const *module = vring_modules; *module; module++) {
    if (!(*module)->series || !vring_module_is_active(flow, *module)) continue;
    for (int n = 0; (*module)->series(flow, n, &series); n++)
      TRY(vring_xdmf_append(&flow->logs, &series, file, flow->time));
  }
  return VRING_OK;
}

vring_status vring_snapshot_write(vring_flow *flow) {
  TRY(vring_flow_evaluate_at_elements(flow));
  TIMED(flow->comm, VRING_PHASE_OUTPUT);
  H5_FILE(file);
  vring_image image = {0};
  const vring_path path = vring_path_of("%s/snapshot_%06" PRId64 ".h5", flow->logs.directory, flow->step);
  TRY(vring_h5_create(flow->comm, path.text, &file));
  TRY(vring_settle(flow->comm, write_contents(flow, &file, &image)));
  TRY(vring_h5_finish(&file, NULL));
  return add_to_indices(flow, &file, &image);
}
