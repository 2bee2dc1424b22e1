#include "run/calibration.h"

#include <unistd.h>

static const vring_network usual_memory = {.latency = 5e-7, .bandwidth = 5e9};
/* A port of 200 Gb/s that 64 ranks share, as in benchmarks/cluster/cluster.xml. */
static const vring_network usual_cluster = {.latency = 2e-6, .bandwidth = 4e8};

/* Between the first rank and the last: the best of a few round trips, halved. */
static vring_status time_message(vring_team *team, double *buffer, int count, double *seconds) {
  const int last = team->size - 1;
  const int other = last - team->rank;
  *seconds = team->rank == 0 ? INFINITY : 0;
  for (int trip = 0; trip < 20 && (team->rank == 0 || team->rank == last); trip++) {
    const double start = MPI_Wtime();
    if (team->rank == 0) TRY_MPI(MPI_Send(buffer, count, MPI_DOUBLE, other, 0, team->comm));
    TRY_MPI(MPI_Recv(buffer, count, MPI_DOUBLE, other, 0, team->comm, MPI_STATUS_IGNORE));
    if (team->rank == last) TRY_MPI(MPI_Send(buffer, count, MPI_DOUBLE, other, 0, team->comm));
    *seconds = fmin(*seconds, (MPI_Wtime() - start) / 2);
  }
  return vring_max(team, seconds, 1);
}

static vring_status measure_network(vring_team *team, vring_cost_model *model) {
  enum { LONG_MESSAGE = 1 << 17 };
  SCRATCH(scratch);
  double *buffer = NEW(&scratch, double, LONG_MESSAGE);
  TRY(vring_scratch_status(&scratch));

  double sharing = team->host_ranks;
  TRY(vring_max(team, &sharing, 1));
  const bool spans_hosts = sharing < team->size;
  vring_network *network = spans_hosts ? &model->between_hosts : &model->within_host;

  double seconds = 0;
  TRY(time_message(team, buffer, 1, &network->latency));
  TRY(time_message(team, buffer, LONG_MESSAGE, &seconds));
  network->bandwidth = LONG_MESSAGE * sizeof(double) / seconds / (spans_hosts ? sharing : 1);
  network->is_measured = true;
  model->host_ranks = spans_hosts ? (int)sharing : (int)max64(model->host_ranks, team->size);
  return VRING_OK;
}

/* The direct sum's time is that of a pass over some of the targets, scaled up. */
static vring_status time_direct(vring_flow *flow, const vring_table *sources, double *work) {
  const vring_quantity quantity = flow->kind->stretches ? VRING_GRADIENT : VRING_VELOCITY;
  vring_table some = flow->rows[VRING_ELEMENTS];
  some.count = min64(some.count, VRING_TARGET_BATCH * (1 + (int64_t)(1e6 / (double)sources->total)));
  TABLE(targets);
  TABLE(results);
  TRY(vring_table_columns(&some, 0, flow->settings->dimension, &targets));
  TRY(vring_table_commit(flow->team, &targets));

  *work = INFINITY;
  for (int repeat = 0; repeat < 3; repeat++) {
    double seconds = -flow->team->pair_seconds;
    TRY(vring_field_evaluate_by(&flow->field, VRING_METHOD_DIRECT, quantity, sources, &targets, &results));
    seconds += flow->team->pair_seconds;
    TRY(vring_sum(flow->team, &seconds, 1));
    *work = fmin(*work, seconds * (double)vring_flow_targets(flow) / (double)targets.total);
  }
  return VRING_OK;
}

/* The first evaluation makes the operators or the plans. Of the others the fastest counts. */
static vring_status time_fast(vring_flow *flow, double *work) {
  enum { MOST_REPEATS = 3 };
  const double patience = 5; /* seconds */
  TRY(vring_flow_evaluate(flow));

  *work = INFINITY;
  double spent = 0;
  for (int repeat = 0; repeat < MOST_REPEATS && spent < patience; repeat++) {
    double seconds = -flow->team->seconds[VRING_PHASE_VELOCITY];
    vring_flow_touch(flow);
    TRY(vring_flow_evaluate(flow));
    seconds += flow->team->seconds[VRING_PHASE_VELOCITY];
    TRY(vring_sum(flow->team, &seconds, 1));
    *work = fmin(*work, seconds);
    spent += seconds / flow->team->size;
  }
  return VRING_OK;
}

vring_status vring_calibrate(vring_flow *flow, vring_cost_model *model) {
  enum { SOURCES_IN_CELL = 90 };
  const vring_field_settings *field = &flow->settings->field;
  const vring_method method = vring_flow_method(flow);
  TABLE(sources);
  TRY(flow->kind->sources(flow, &sources));

  *model =
      (vring_cost_model){.method = method,
                         .dimension = flow->settings->dimension,
                         .count = (double)sources.total,
                         .row_bytes = (double)sources.width * sizeof(double),
                         .leaf = SOURCES_IN_CELL,
                         .host_ranks = (int)max64(sysconf(_SC_NPROCESSORS_ONLN) / flow->team->threads, 1),
                         .within_host = usual_memory,
                         .between_hosts = usual_cluster};
  if (method == VRING_METHOD_FMM)
    model->leaf = vring_multipole_leaf_size(&field->kernel, field->tolerance, VRING_VELOCITY);

  if (flow->team->size > 1) TRY(measure_network(flow->team, model));
  return method == VRING_METHOD_DIRECT ? time_direct(flow, &sources, &model->work)
                                       : time_fast(flow, &model->work);
}
