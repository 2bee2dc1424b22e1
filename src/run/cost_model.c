#include "run/cost_model.h"

#include "velocity/multipole/multipole.h"

/* The best of a few round trips, halved. */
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
  model->latency = 2e-6;
  model->bandwidth = 5e9;
  model->network_measured = team->size > 1;
  if (!model->network_measured) return VRING_OK;
  SCRATCH(scratch);
  double *buffer = NEW(&scratch, double, LONG_MESSAGE);
  double seconds = 0;
  TRY(vring_agree(team, vring_scratch_status(&scratch)));
  TRY(time_message(team, buffer, 1, &model->latency));
  TRY(time_message(team, buffer, LONG_MESSAGE, &seconds));
  model->bandwidth = LONG_MESSAGE * sizeof(double) / seconds;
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

/* The first evaluation makes the operators or the plans, and the second is timed. */
static vring_status time_fast(vring_flow *flow, double *work) {
  TRY(vring_flow_evaluate(flow));
  *work = -flow->team->seconds[VRING_PHASE_VELOCITY];
  vring_flow_touch(flow);
  TRY(vring_flow_evaluate(flow));
  *work += flow->team->seconds[VRING_PHASE_VELOCITY];
  return vring_sum(flow->team, work, 1);
}

vring_status vring_cost_measure(vring_flow *flow, vring_cost_model *model) {
  const vring_field_settings *field = &flow->settings->field;
  TABLE(sources);
  TRY(flow->kind->sources(flow, &sources));
  *model = (vring_cost_model){.method = vring_flow_method(flow),
                              .count = (double)sources.total,
                              .row_bytes = (double)sources.width * sizeof(double),
                              .dimension = flow->settings->dimension};
  model->leaf = model->method == VRING_METHOD_FMM
                    ? vring_multipole_leaf_size(&field->kernel, field->tolerance, VRING_VELOCITY)
                    : 90;
  TRY(measure_network(flow->team, model));
  return model->method == VRING_METHOD_DIRECT ? time_direct(flow, &sources, &model->work)
                                              : time_fast(flow, &model->work);
}

double vring_cost_seconds(const vring_cost_model *model, double ranks) {
  const double share = model->count / ranks;
  const double collective =
      model->latency * ceil(log2(ranks)) + (ranks - 1) * sizeof(double) / model->bandwidth;
  if (ranks == 1) return model->work;
  if (model->method == VRING_METHOD_DIRECT) {
    const double lanes = 8;
    const double collectives = 12;
    const double block = model->work / ranks / ranks * ceil(share / lanes) * lanes / share;
    return ranks * block +
           (ranks - 1) * (model->latency + fmax(share * model->row_bytes / model->bandwidth - block, 0)) +
           collectives * collective;
  }
  /* A rank's boxes form a cube. It fetches the layers of boxes around it that are near or far, and shares the
   * work of those on its edge. */
  const double layers = model->method == VRING_METHOD_FMM ? 3 : 1;
  const double side = fmax(pow(share / model->leaf, 1.0 / model->dimension), 1);
  const double halo = fmin(pow(side + 2 * layers, model->dimension) * model->leaf, model->count);
  const double collectives = 400;
  const double all_to_alls = 30;
  const double copies = model->method == VRING_METHOD_FMM ? 4 : 16;
  /* The mesh is cut into slabs, so its half of the work stops shrinking at one plane a rank. */
  const double busy =
      model->method == VRING_METHOD_MESH ? 2 / (1 / ranks + 1 / fmin(ranks, 2 * cbrt(model->count))) : ranks;
  return model->work / busy * (1 + model->leaf / share) +
         (halo + copies * share) * model->row_bytes / model->bandwidth + collectives * collective +
         all_to_alls * model->latency * fmin(ranks - 1, 64);
}
