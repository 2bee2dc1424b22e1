/* --check: the resolved case, with its size, memory and cost as comments. */
#include <math.h>

#include "base/locale.h"
#include "elements/meshing.h"
#include "input/resolved.h"
#include "run/calibration.h"
#include "run/petsc.h"
#include "run/run.h"

enum { MOST_RANKS = 4096 };
static const double worthwhile_efficiency = 0.7;

/* Infinite where the steps adapt to an error or a move. Automatic ones count as if they all were the first.
 */
static double expected_steps(const vring_stepper *stepper) {
  const bool adapts = stepper->adaptive || stepper->flow->settings->time.max_move > 0;
  const double step = stepper->step > 0 ? stepper->step : stepper->flow->lasting.watch.first_step;
  const double to_end =
      !adapts && step > 0 ? ceil((stepper->end - stepper->flow->time) / step - 1e-9) : INFINITY;
  return fmin(to_end, stepper->last_step < INT32_MAX ? (double)stepper->last_step : INFINITY);
}

static void describe_size(const vring_run *run, vring_text *text) {
  const vring_flow *flow = &run->flow;
  const double count = fmax((double)vring_flow_targets(flow), flow->lasting.expected_count);
  vring_text_add(text, "#   memory    about ");
  vring_text_add_bytes(text, vring_meshing_bytes(flow, count));
  vring_text_add(text, " over all ranks, for %.0f elements; these ranks can hold %.3g\n", count,
                 flow->budget.most);
}

static void describe_cost(const vring_run *run, const vring_cost_model *model, vring_text *text) {
  const double steps = expected_steps(&run->stepper);
  const double step = run->stepper.evaluations * vring_cost_seconds(model, run->team.size);
  vring_text_add(text, "#   cost      about ");
  vring_text_add_duration(text, isfinite(steps) ? steps * step : step);
  vring_text_add(text, "%s on these ranks, in velocity sums at the initial size\n#\n",
                 isfinite(steps) ? "" : " a step");
}

static void describe_scaling(const vring_cost_model *model, vring_text *text) {
  const vring_network *network = &model->between_hosts;
  vring_text_add(text,
                 "# Projection, not measurement: from the speed of this processor, %d ranks on a host, and "
                 "%s network\n# between hosts of %.2g us and %.2g GB/s for each rank.\n",
                 model->host_ranks, network->is_measured ? "the measured" : "an assumed",
                 1e6 * network->latency, network->bandwidth / 1e9);

  vring_text_add(text, "#   ranks  seconds an evaluation  efficiency\n");
  int useful = 1;
  for (int ranks = 1; ranks <= MOST_RANKS; ranks *= 2) {
    const double seconds = vring_cost_seconds(model, ranks);
    const double efficiency = model->work / (ranks * seconds);
    vring_text_add(text, "#   %5d  %21.3g  %9.0f%%\n", ranks, seconds, 100 * efficiency);
    if (efficiency >= worthwhile_efficiency) useful = ranks;
  }

  const int hosts = (useful + model->host_ranks - 1) / model->host_ranks;
  vring_text_add(text, "# This case can use about %d ranks at %.0f%% efficiency: %d host%s like this one.\n",
                 useful, 100 * worthwhile_efficiency, hosts, hosts > 1 ? "s" : "");
}

static vring_status check(vring_run *run) {
  PETSC_QUIET();
  TRY(vring_run_start(run));
  vring_run_warn_of_machine(run);
  TEXT(text);
  TRY(vring_resolved_write(&run->settings, &text));
  vring_text_add(&text, "\n");
  vring_run_describe(run, "# ", &text);
  describe_size(run, &text);

  vring_cost_model model;
  TRY(vring_calibrate(&run->flow, &model));
  describe_cost(run, &model, &text);
  describe_scaling(&model, &text);

  vring_notices_list(&run->flow.notices, "", "# ", &text);
  vring_progress_say(&run->progress, vring_text_string(&text));
  return vring_text_status(&text);
}

static void free_run(vring_run **run) { vring_run_free(*run); }

vring_status vring_check(MPI_Comm comm, const vring_case *input, const vring_run_options *options) {
  IN_C_LOCALE();
  RELEASED_BY(free_run) vring_run *run = NULL;
  TRY(vring_run_prepare(comm, input, options ? options : &(vring_run_options){0}, false, &run));
  return vring_settle(&run->team, check(run));
}
