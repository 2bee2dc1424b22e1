#include "output/snapshot.h"

#include <inttypes.h>

#include "input/keys.h"
#include "output/xdmf.h"
#include "state/formats.h"

static vring_status write_motion(vring_flow *flow, vring_h5 *file, vring_group group, const char *prefix) {
  const int dimension = flow->settings->dimension;
  TRY(vring_h5_write(file, vring_path_of("%sposition", prefix).text, &flow->rows[group], 0, dimension, VRING_FLOAT64));
  return vring_h5_write(file, vring_path_of("%svelocity", prefix).text, &flow->rate[group], 0, dimension, VRING_FLOAT64);
}

vring_status vring_snapshot_write(vring_flow *flow) {
  const char *elements = vring_element_names[flow->settings->elements];
  const bool has_tracers = flow->rows[VRING_TRACERS].total > 0;
  TRY(vring_flow_evaluate(flow));
  TIMED(flow->team, VRING_PHASE_OUTPUT);
  H5_FILE(file);
  TRY(vring_h5_create(flow->team, vring_path_of("%s/snapshot_%06" PRId64 ".h5", flow->logs.directory, flow->step).text, &file));
  TRY(vring_h5_set_number(&file, "format_version", VRING_SNAPSHOT_VERSION, VRING_INT64));
  TRY(vring_h5_set_number(&file, "step", (double)flow->step, VRING_INT64));
  TRY(vring_h5_set_number(&file, "time", flow->time, VRING_FLOAT64));
  TRY(vring_h5_set_string(&file, "elements", elements));
  TRY(write_motion(flow, &file, VRING_ELEMENTS, "/"));
  if (has_tracers) TRY(write_motion(flow, &file, VRING_TRACERS, "/tracers/"));
  TRY(flow->kind->write(flow, &file));
  TRY(vring_h5_finish(&file, NULL));
  TRY(vring_xdmf_append(&flow->logs, &(vring_series){"run.xmf", elements, "/"}, &file, flow->time));
  if (has_tracers) TRY(vring_xdmf_append(&flow->logs, &(vring_series){"tracers.xmf", "tracers", "/tracers/"}, &file, flow->time));
  return VRING_OK;
}
