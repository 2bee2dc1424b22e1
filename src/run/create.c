#include "run/create.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#include "base/locale.h"
#include "elements/footprint.h"
#include "elements/kinds.h"
#include "elements/start.h"
#include "input/blame.h"
#include "input/idle_keys.h"
#include "input/named_files.h"
#include "input/resolved.h"
#include "input/rules.h"
#include "input/values.h"
#include "output/checkpoint.h"
#include "output/own_files.h"
#include "parallel/comm_setup.h"
#include "parallel/memory_limit.h"
#include "run/describe.h"
#include "run/ending.h"
#include "run/given.h"
#include "run/observe.h"
#include "run/petsc/log_events.h"
#include "run/petsc/petsc.h"
#include "run/resumed.h"
#include "run/run.h"
#include "run/stepping/integrator.h"
#include "run/stop_request.h"

static vring_status check_words(const vring_run_options *options) {
  for (int i = 0; i < options->petsc_argc; i++)
    if (!options->petsc_argv || !options->petsc_argv[i])
      return REFUSE("`petsc_argv` has a NULL word, or is NULL");
  return VRING_OK;
}

/* Of the keys and values as they were given. */
static vring_status refuse_unequal_cases(vring_comm *comm, const vring_case *input,
                                         const vring_run_options *options) {
  TEXT(text);
  vring_text_add(&text, "%d %d", options->output != NULL, options->restart);
  double sum = 0;
  for (size_t i = 0; i <= input->entries.count; i++) { /* in any order */
    sum += (double)crc32_z(0, (const Bytef *)vring_text_string(&text), text.length);
    const vring_entry *entry = i < input->entries.count ? input->entries.items[i] : NULL;
    text.length = 0;
    if (!entry || entry->type == VRING_VALUE_REMOVED || entry->type == VRING_VALUE_TABLE) continue;
    vring_text_add(&text, "%s = ", entry->key);
    vring_value_write(entry, &text);
  }
  TRY(vring_text_status(&text));
  double extremes[2] = {sum, -sum};
  TRY(vring_max(comm, extremes, 2));
  if (extremes[0] == -extremes[1]) return VRING_OK;
  return REFUSE(
      "the ranks were given different cases. All ranks of a run must give the same one; for a run on each "
      "rank, give each its own communicator");
}

static vring_status read_settings(vring_run *run, const vring_case *input, const vring_run_options *options) {
  REQUIRE(input);
  TRY(check_words(options));
  TRY(refuse_unequal_cases(&run->comm, input, options));
  return vring_resumed_read_settings(&run->comm, input, options->restart ? options->output : NULL,
                                     &run->settings);
}

/* PETSc must be running, to parse its options. */
static vring_status resolve(vring_run *run, const vring_run_options *options, vring_purpose purpose) {
  vring_settings *settings = &run->settings;
  settings->takes_elements = purpose == VRING_TO_TAKE_ELEMENTS;
  settings->field.is_for_elsewhere = purpose == VRING_TO_JUDGE_ELSEWHERE;
  TRY(vring_petsc_options_create(options->petsc_argc, options->petsc_argv, settings, &run->petsc_options));
  TRY(vring_rules_apply(settings));
  TRY(vring_modules_prepare(settings));
  TRY(vring_kind_of(settings->elements)->prepare(settings));
  return vring_resumed_rules(settings);
}

static vring_status create_flow(vring_run *run) {
  TRY(vring_log_events_attach(&run->comm));
  TRY(vring_flow_create(&run->comm, &run->settings, vring_kind_of(run->settings.elements), &run->flow));
  CALL_MODULES(admit, &run->flow);
  return VRING_OK;
}

static vring_status create_stepper(vring_run *run) {
  PETSC_OPTIONS(run->petsc_options);
  return vring_stepper_create(&run->flow, &run->stepper);
}

vring_status vring_run_prepare(MPI_Comm mpi_comm, const vring_case *input, const vring_run_options *options,
                               vring_purpose purpose, vring_run **result) {
  REQUIRE(result);
  RELEASED_BY(vring_comm_free) vring_comm comm;
  *result = NULL;
  TRY(vring_comm_create(mpi_comm, &comm));
  vring_run *run = calloc(1, sizeof *run);
  const vring_status status = vring_agree(&comm, run ? VRING_OK : vring_out_of_memory(sizeof *run));
  if (status != VRING_OK || !run) {
    free(run);
    return VRING_FAILED;
  }

  *result = run;
  vring_comm_move(&run->comm, &comm);
  run->comm.phase = VRING_PHASE_SETUP;
  run->stops_before = vring_stops_answered();
  run->failed = true; /* until it has a state */
  run->progress = vring_progress_start(run->comm.rank == 0 ? options->log : NULL, 0, 0);

  TRY(vring_settle(&run->comm, read_settings(run, input, options)));
  TRY(vring_petsc_acquire(run->comm.mpi, options->petsc_argc, options->petsc_argv));
  run->holds_petsc = true;
  PETSC_QUIET();
  TRY(vring_settle(&run->comm, resolve(run, options, purpose)));
  TRY(vring_settle(&run->comm, create_flow(run)));
  TRY(create_stepper(run));
  return vring_agree(&run->comm,
                     vring_petsc_check_options(run->petsc_options, options->petsc_argc, options->petsc_argv,
                                               !run->stepper.integrator.runge_kutta, &run->flow.notices));
}

vring_status vring_run_start(vring_run *run) {
  TRY(vring_flow_start(&run->flow, &run->settings));
  vring_note_idle_keys(&run->settings, vring_flow_is_on_mesh(&run->flow), run->flow.checkpointed.is_field,
                       &run->flow.notices);
  TRY(vring_footprint_admit(&run->flow));
  TRY(vring_integrator_admit(&run->stepper.integrator));
  TRY(vring_stepper_begin(&run->stepper));
  CALL_MODULES(admit_end, &run->flow, vring_stepper_known_end(&run->stepper));
  TRY(vring_guard_begin(&run->stepper));
  return vring_guard_admit(&run->stepper);
}

static vring_status go_on_from_checkpoint(vring_run *run, const char *stored_case) {
  vring_flow *flow = &run->flow;
  run->is_saved = run->is_as_restored = true;

  TRY(vring_stepper_begin(&run->stepper));
  CALL_MODULES(admit_end, flow, vring_stepper_known_end(&run->stepper));
  TRY(vring_guard_begin(&run->stepper));
  TRY(ON_ROOT(&run->comm, vring_own_files_restart(&run->settings, flow->logs.directory, stored_case)));
  return vring_output_rewind(&flow->logs, flow->step, &run->written);
}

static vring_status claim_directory(vring_run *run) {
  const vring_path path = run->directory.path;
  TRY(ON_ROOT(&run->comm, vring_directory_claim(path.text, &run->directory)));
  run->has_claimed = true;
  return VRING_OK;
}

/* A directory that is there is claimed first, and a new one last, so that bad input leaves none behind. */
static vring_status look_at_directory(vring_run *run, const vring_run_options *options, vring_text *notes,
                                      bool *restored) {
  if (!options->output) return options->restart ? REFUSE("a restart needs an output directory") : VRING_OK;
  run->directory.path = vring_path_from_root(options->output);
  bool exists = run->comm.rank == 0 && vring_file_exists(options->output);
  TRY(vring_any(&run->comm, &exists));
  if (exists) TRY(claim_directory(run));
  run->flow.logs.directory = run->directory.path.text;
  if (!options->restart) return VRING_OK;

  TEXT(stored_case);
  TRY(vring_checkpoint_restore(&run->flow, &run->settings, notes, &stored_case));
  *restored = stored_case.length > 0;
  if (*restored) return go_on_from_checkpoint(run, stored_case.data);
  vring_text_add(notes, "There is no checkpoint in %s, so the run starts at step 0.\n", options->output);
  return VRING_OK;
}

static vring_status make_state(vring_run *run, bool restored, vring_text *notes) {
  if (!restored) TRY(vring_run_start(run));
  vring_table_free(&run->flow.given);
  if (!run->flow.logs.directory) return VRING_OK;
  if (!run->has_claimed) TRY(claim_directory(run));
  TRY(ON_ROOT(&run->comm, vring_named_files_note(&run->settings)));
  if (!restored) TRY(ON_ROOT(&run->comm, vring_own_files_start(&run->settings, &run->flow.logs)));
  if (*run->flow.logs.aside.text)
    vring_text_add(notes, "%s now in %s.\n",
                   restored ? "What was written after that step is" : "The files of an earlier run are",
                   run->flow.logs.aside.text);
  if (!run->settings.output.files) run->flow.logs.directory = NULL;
  return VRING_OK;
}

static vring_status begin(vring_run *run, bool restored, vring_text *notes) {
  TEXT(banner);
  run->failed = true;
  TRY(vring_settle(&run->comm, make_state(run, restored, notes)));
  run->failed = run->is_waiting = false;

  vring_run_describe(run, "", &banner);
  vring_progress_say(&run->progress, vring_text_string(&banner));
  vring_progress_say(&run->progress, vring_text_string(notes));
  vring_run_warn_of_machine(run);
  vring_progress_say(&run->progress, vring_notices_take(&run->flow.notices));
  run->flow.budget.under_way = true;
  vring_phase_switch(&run->comm, VRING_PHASE_OTHER);
  return vring_run_settle(run, vring_run_observe(run, true), run->flow.step);
}

vring_status vring_run_end_waiting(vring_run *run) {
  TEXT(notes);
  /* Bad input here ends the run for good, since the flow is already half made. */
  return begin(run, false, &notes) == VRING_OK ? VRING_OK : VRING_FAILED;
}

vring_status vring_run_refuse_waiting(const vring_run *run) {
  if (!run->is_waiting) return VRING_OK;
  return BAD_KEY(&run->settings, "elements",
                 "there are no %s yet; add some, or give the case an initial state", run->flow.kind->noun);
}

static vring_status create(MPI_Comm mpi_comm, const vring_case *input, const vring_run_options *options,
                           const vring_new_elements *elements, vring_run **result) {
  IN_C_LOCALE();
  const vring_run_options defaults = {0};
  if (!options) options = &defaults;
  TRY(vring_run_prepare(mpi_comm, input, options, elements ? VRING_TO_TAKE_ELEMENTS : VRING_TO_RUN, result));
  vring_run *run = *result;
  PETSC_QUIET();
  run->idle_memory = vring_peak_memory();
  run->deadline.at = INFINITY;
  if (run->comm.rank == 0 && options->output)
    run->deadline = vring_deadline_find(run->settings.time.wall_minutes);

  TEXT(notes);
  bool restored = false;
  if (elements) TRY(vring_settle(&run->comm, vring_run_take(run, elements)));
  TRY(vring_settle(&run->comm, look_at_directory(run, options, &notes, &restored)));
  run->is_waiting = !restored && run->flow.given.total == 0 && !vring_settings_start_a_flow(&run->settings);
  if (!run->is_waiting) return begin(run, restored, &notes);
  run->failed = false;
  return VRING_OK;
}

vring_status vring_run_create(MPI_Comm mpi_comm, const vring_case *input, const vring_run_options *options,
                              vring_run **result) {
  return create(mpi_comm, input, options, NULL, result);
}

vring_status vring_run_create_from(MPI_Comm mpi_comm, const vring_case *input,
                                   const vring_run_options *options, const vring_new_elements *elements,
                                   vring_run **result) {
  return create(mpi_comm, input, options, elements ? elements : &(vring_new_elements){0}, result);
}

void vring_run_free(vring_run *run) {
  if (!run) return;
  if (run->holds_petsc) {
    PETSC_QUIET();
    PETSC_OPTIONS(run->petsc_options);
    vring_integrator_free(&run->stepper.integrator);
    vring_flow_free(&run->flow);
  }
  if (run->petsc_options) vring_petsc_options_free(&run->petsc_options);
  vring_backup_free(&run->backup);
  vring_record_free(&run->row);
  vring_record_free(&run->latest_row);
  vring_settings_free(&run->settings);
  vring_directory_release(&run->directory);
  if (!run->roll.is_pending) vring_comm_free(&run->comm);
  if (run->holds_petsc) vring_petsc_release();
  if (!run->roll.is_pending) free(run);
}
