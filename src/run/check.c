/* --check: the resolved case, with its size, memory, disk and cost as comments. */
#include <math.h>

#include "base/locale.h"
#include "elements/footprint.h"
#include "input/resolved.h"
#include "run/calibration.h"
#include "run/create.h"
#include "run/describe.h"
#include "run/petsc/petsc.h"
#include "run/run.h"

/* Infinite where the steps adapt to an error or a move. Automatic ones count as if they all were the first.
 */
static double expected_steps(const vring_stepper *stepper) {
  const bool adapts = stepper->integrator.adaptive || stepper->flow->settings->time.max_move > 0;
  const double step = stepper->step > 0 ? stepper->step : stepper->flow->checkpointed.guard.first_step;
  const double to_end =
      !adapts && step > 0 ? ceil((stepper->end - stepper->flow->time) / step - 1e-9) : INFINITY;
  return fmin(to_end, stepper->last_step < INT32_MAX ? (double)stepper->last_step : INFINITY);
}

static void describe_memory(const vring_flow *flow, double count, int ranks, vring_text *text) {
  vring_text_add(text, "#   memory    about ");
  vring_text_add_bytes(text, vring_footprint_of(flow, count, ranks).memory);
  vring_text_add(text, " over %d rank%s at the start, for %.0f elements", ranks, ranks > 1 ? "s" : "", count);
}

static double expected_snapshots(const vring_run *run) {
  const vring_settings *settings = &run->settings;
  const double steps = expected_steps(&run->stepper);
  const double duration = vring_stepper_known_end(&run->stepper) - run->flow.time;
  const double by_steps =
      settings->output.every > 0 ? ceil(steps / (double)settings->output.every) : steps > 0;
  const double by_time = settings->output.interval == 0 ? 0
                         : duration > 0                 ? ceil(duration / settings->output.interval - 1e-9)
                                                        : steps;
  return 1 + fmax(by_steps, by_time) + settings->output.times.count;
}

static void describe_disk(const vring_run *run, double count, vring_text *text) {
  const vring_footprint size = vring_footprint_of(&run->flow, count, 1);
  const double snapshots = expected_snapshots(run);
  if (!run->settings.output.files) return;
  vring_text_add(text, "#   disk      ");
  if (isfinite(snapshots)) {
    vring_text_add(text, "about ");
    vring_text_add_bytes(text, snapshots * size.snapshot + 2 * size.checkpoint);
    vring_text_add(text, " at that size: %.0f snapshots of ", snapshots);
  } else {
    vring_text_add(text, "snapshots of about ");
  }
  vring_text_add_bytes(text, size.snapshot);
  vring_text_add(text, ", and two checkpoints of ");
  vring_text_add_bytes(text, size.checkpoint);
  vring_text_add(text, "\n");
}

static vring_status describe_cost(vring_run *run, vring_text *text) {
  double evaluation = 0;
  TRY(vring_time_evaluation(&run->flow, &evaluation));
  const double steps = expected_steps(&run->stepper);
  const double step = run->stepper.integrator.evaluations * evaluation;
  vring_text_add(text, "#   cost      about ");
  vring_text_add_duration(text, isfinite(steps) ? steps * step : step);
  vring_text_add(text, "%s on the ranks of this check, in velocity sums at the initial size\n",
                 isfinite(steps) ? "" : " a step");
  return VRING_OK;
}

/* With so many elements a rank, whole steps keep about half of their efficiency or more, on the simulated
 * cluster of docs/performance.md. */
static void advise_ranks(const vring_flow *flow, double count, vring_text *text) {
  static const double by_method[] = {
      [VRING_METHOD_DIRECT] = 100, [VRING_METHOD_FMM] = 8000, [VRING_METHOD_MESH] = 16000};
  const double on_gpu = 16000; /* from docs/gpus.md */
  const vring_method method = vring_footprint_method(flow, count, count);
  const double elements_each = flow->settings->field.device == VRING_DEVICE_GPU ? on_gpu : by_method[method];
  vring_text_add(
      text, "#   ranks     up to about %.0f, as a rule of thumb: the method %s wants %.0f elements a rank\n",
      fmax(floor(count / elements_each), 1), vring_method_names[method], elements_each);
}

static bool fits(const vring_flow *flow, double count, int ranks, double memory) {
  return vring_footprint_of(flow, count, ranks).memory <= VRING_USABLE_SHARE * memory * ranks &&
         count <= VRING_MOST_ELEMENTS_PER_RANK * ranks;
}

static vring_status judge(const vring_flow *flow, double count, const vring_machine *machine,
                          vring_text *text) {
  TEXT(need);
  vring_text_add(&need, "on %d rank%s, each needs about ", machine->ranks, machine->ranks > 1 ? "s" : "");
  vring_text_add_bytes(&need, vring_footprint_of(flow, count, machine->ranks).memory / machine->ranks);
  if (machine->memory == 0) {
    vring_text_add(text, "#   share     %s\n", vring_text_string(&need));
    return VRING_OK;
  }

  vring_text_add(&need, " at the start, and may use %.0f%% of its ", 100 * VRING_USABLE_SHARE);
  vring_text_add_bytes(&need, machine->memory);
  if (fits(flow, count, machine->ranks, machine->memory)) {
    vring_text_add(text, "#   fits      yes: %s\n", vring_text_string(&need));
    return VRING_OK;
  }

  int ranks = machine->ranks;
  while (ranks < VRING_MOST_RANKS && !fits(flow, count, ranks, machine->memory)) ranks += 1 + ranks / 64;
  const char *name = vring_text_string(&flow->settings->source.name);
  if (ranks >= VRING_MOST_RANKS)
    return REFUSE("%s: does not fit: %s. Give each rank more memory", name, vring_text_string(&need));
  return REFUSE("%s: does not fit: %s. Use at least %d ranks", name, vring_text_string(&need), ranks);
}

/* Sets `count` where the case is for another machine, is large, and tells its size without being built. */
static vring_status forecast_large_case(vring_flow *flow, const vring_machine *machine, double *count) {
  const double worth_building = 5e8; /* bytes, which a login node can spare */
  if (!machine || !flow->kind->forecast || flow->settings->resume_file) return VRING_OK;
  TRY(flow->kind->forecast(flow, count));
  if (vring_footprint_of(flow, *count, flow->comm->size).memory < fmin(worth_building, flow->budget.memory))
    *count = 0;
  return VRING_OK;
}

static vring_status check(vring_run *run, const vring_machine *machine) {
  PETSC_QUIET();
  vring_flow *flow = &run->flow;
  double count = 0;
  TRY(forecast_large_case(flow, machine, &count));
  const bool builds = count == 0;
  if (builds) TRY(vring_run_start(run));
  if (builds) count = vring_footprint_count(flow);
  if (!machine) vring_run_warn_of_machine(run);

  TEXT(text);
  TRY(vring_resolved_write(&run->settings, &text));
  vring_text_add(&text, "\n");
  if (builds) vring_run_describe(run, "# ", &text);
  if (!builds)
    vring_text_add(
        &text,
        "# vring %s\n# Its size is estimated, and its start is neither built nor checked, nor timed.\n",
        vring_version());
  describe_memory(flow, count, machine ? machine->ranks : run->comm.size, &text);
  if (!machine) vring_text_add(&text, "; these ranks can hold %.3g", flow->budget.most);
  vring_text_add(&text, "\n");
  describe_disk(run, count, &text);
  const bool lacks_device = run->settings.field.device == VRING_DEVICE_GPU && !flow->field.gpu;
  if (builds && !lacks_device) TRY(describe_cost(run, &text));
  advise_ranks(flow, count, &text);
  const vring_status verdict = machine ? judge(flow, count, machine, &text) : VRING_OK;

  vring_notices_list(&flow->notices, "", "# ", &text);
  vring_progress_say(&run->progress, vring_text_string(&text));
  TRY(vring_text_status(&text));
  return verdict;
}

static void free_run(vring_run **run) { vring_run_free(*run); }

vring_status vring_check_for(MPI_Comm mpi_comm, const vring_case *input, const vring_run_options *options,
                             const vring_machine *machine) {
  IN_C_LOCALE();
  if (machine && !(machine->ranks >= 1 && machine->ranks <= VRING_MOST_RANKS && machine->memory >= 0))
    return REFUSE("a machine needs from 1 to %d ranks, and a memory that is not negative", VRING_MOST_RANKS);
  RELEASED_BY(free_run) vring_run *run = NULL;
  TRY(vring_run_prepare(mpi_comm, input, options ? options : &(vring_run_options){0},
                        machine ? VRING_TO_JUDGE_ELSEWHERE : VRING_TO_RUN, &run));
  return vring_settle(&run->comm, check(run, machine));
}

vring_status vring_check(MPI_Comm mpi_comm, const vring_case *input, const vring_run_options *options) {
  return vring_check_for(mpi_comm, input, options, NULL);
}
