#include "output/diagnostics.h"

vring_status vring_diagnostics_measure(vring_flow *flow, vring_record *row) {
  double speed = 0;
  TRY(vring_flow_max_speed(flow, &speed));
  TIMED(flow->team, VRING_PHASE_DIAGNOSTICS);
  row->count = 0;
  vring_record_set(row, "step", (double)flow->step);
  vring_record_set(row, "time", flow->time);
  vring_record_set(row, "count", (double)flow->rows[VRING_ELEMENTS].total);
  vring_record_set(row, "max_speed", speed);
  return flow->kind->diagnose(flow, row);
}
