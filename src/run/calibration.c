#include "run/calibration.h"

#include "elements/flow/rate.h"

/* The direct sum's time is that of a pass over some of the targets, scaled up. */
static vring_status time_direct(vring_flow *flow, double *work) {
  TABLE(sources);
  TRY(flow->kind->sources(flow, &sources));
  const vring_quantity quantity = flow->kind->stretches ? VRING_GRADIENT : VRING_VELOCITY;
  vring_table some = flow->rows[VRING_ELEMENTS];
  const int64_t enough_for_gpu = 1 << 16;
  some.count =
      min64(some.count, flow->field.gpu ? enough_for_gpu
                                        : VRING_TARGET_BATCH * (1 + (int64_t)(1e6 / (double)sources.total)));
  TABLE(targets);
  TABLE(results);
  TRY(vring_table_extract(&some, vring_position_column(flow->settings->dimension), &targets));
  TRY(vring_table_commit(flow->comm, &targets));

  *work = INFINITY;
  for (int repeat = 0; repeat < 3; repeat++) {
    double seconds = -flow->comm->pair_seconds;
    TRY(vring_field_evaluate_by(&flow->field, VRING_METHOD_DIRECT, quantity, &sources, &targets, &results));
    seconds += flow->comm->pair_seconds;
    TRY(vring_sum(flow->comm, &seconds, 1));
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
    double seconds = -MPI_Wtime();
    vring_flow_invalidate(flow);
    TRY(vring_flow_evaluate(flow));
    seconds += MPI_Wtime();
    TRY(vring_sum(flow->comm, &seconds, 1));
    *work = fmin(*work, seconds);
    spent += seconds / flow->comm->size;
  }
  return VRING_OK;
}

vring_status vring_time_evaluation(vring_flow *flow, double *seconds) {
  TRY(vring_flow_method(flow) == VRING_METHOD_DIRECT ? time_direct(flow, seconds) : time_fast(flow, seconds));
  *seconds /= flow->comm->size;
  return VRING_OK;
}
