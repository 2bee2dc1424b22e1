/* Reading a run's state. */
#include <string.h>

#include "output/diagnostics.h"
#include "run/petsc.h"
#include "run/run.h"

vring_run_info vring_run_get_info(const vring_run *run) {
  const vring_table *rows = &run->flow.rows[VRING_ELEMENTS];
  return (vring_run_info){.state = run->state,
                          .step = run->flow.step,
                          .time = run->flow.time,
                          .dimension = run->settings.dimension,
                          .strength_components = vring_space_components(run->settings.space),
                          .count = rows->count,
                          .first = rows->first,
                          .total = rows->total};
}

static vring_status require_state(const vring_run *run) {
  return run->failed ? FAIL("this run has failed, and cannot be read") : VRING_OK;
}

static vring_status copy_out(const vring_table *table, int column, int columns, double *values) {
  for (int64_t i = 0; i < table->count; i++)
    memcpy(values + i * columns, vring_row(table, i) + column, (size_t)columns * sizeof(double));
  return VRING_OK;
}

static vring_status read_rows(vring_run *run, vring_readable what, double *values) {
  vring_flow *flow = &run->flow;
  const int dimension = run->settings.dimension;
  TABLE(sources);
  switch (what) {
    case VRING_READ_POSITION:
      return copy_out(&flow->rows[VRING_ELEMENTS], 0, dimension, values);
    case VRING_READ_VELOCITY:
      TRY(vring_flow_evaluate(flow));
      return copy_out(&flow->rate[VRING_ELEMENTS], 0, dimension, values);
    case VRING_READ_STRENGTH:
      TRY(flow->kind->sources(flow, &sources));
      return copy_out(&sources, dimension, sources.width - dimension, values);
  }
  return REFUSE("vring_run_read: %d is not a vring_readable", (int)what);
}

vring_status vring_run_read(vring_run *run, vring_readable what, double *values) {
  TRY(require_state(run));
  PETSC_QUIET();
  vring_recover(&run->team);
  return vring_settle(&run->team, read_rows(run, what, values));
}

vring_status vring_run_diagnostic(vring_run *run, const char *name, double *value) {
  TRY(require_state(run));
  PETSC_QUIET();
  vring_record row;
  vring_recover(&run->team);
  TRY(vring_settle(&run->team, vring_diagnostics_measure(&run->flow, &row)));

  TEXT(names);
  for (int i = 0; i < row.count; i++) {
    *value = row.value[i];
    if (strcmp(name, row.name[i]) == 0) return VRING_OK;
    vring_text_add(&names, " %s", row.name[i]);
  }
  return REFUSE("there is no diagnostic \"%s\"; this run has:%s", name, vring_text_string(&names));
}
