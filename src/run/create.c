/* Making and freeing a run. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "elements/terms/rules.h"
#include "input/resolved.h"
#include "input/rules.h"
#include "output/checkpoint.h"
#include "parallel/memory_limit.h"
#include "run/petsc.h"
#include "run/petsc_options.h"
#include "run/run.h"

static vring_status resolve(const vring_case *input, bool takes_elements, vring_settings *settings) {
  TRY(vring_settings_read(input, true, settings));
  settings->takes_elements = takes_elements;
  TRY(vring_rules_apply(settings));
  TRY(vring_term_rules(settings));
  return vring_kind_of(settings->elements)->prepare(settings);
}

vring_status vring_run_prepare(MPI_Comm comm, const vring_case *input, const vring_run_options *options,
                               bool takes_elements, vring_run **result) {
  RELEASED_BY(vring_team_free) vring_team team;
  *result = NULL;
  TRY(vring_team_create(comm, &team));
  vring_run *run = calloc(1, sizeof *run);
  const vring_status status = vring_agree(&team, run ? VRING_OK : vring_out_of_memory(sizeof *run));
  if (status != VRING_OK || !run) {
    free(run);
    return VRING_FAILED;
  }

  *result = run;
  vring_team_move(&run->team, &team);
  run->team.phase = VRING_PHASE_SETUP;
  run->stops_before = vring_stops_answered();
  run->failed = true; /* until it has a state */
  run->progress = vring_progress_start(run->team.rank == 0 ? options->log : NULL, 0, 0);

  TRY(vring_agree(&run->team, resolve(input, takes_elements, &run->settings)));
  TRY(vring_petsc_acquire(run->team.comm, options->petsc_argc, options->petsc_argv));
  run->holds_petsc = true;
  PETSC_QUIET();
  TRY(vring_settle(&run->team, vring_flow_create(&run->team, &run->settings, &run->flow)));
  TRY(vring_stepper_create(&run->flow, &run->stepper));
  return vring_agree(&run->team, vring_petsc_check_options(options->petsc_argc, options->petsc_argv,
                                                           !run->stepper.runge_kutta, &run->flow.notices));
}

vring_status vring_run_start(vring_run *run) {
  TRY(vring_flow_start(&run->flow));
  TRY(vring_stepper_admit(&run->stepper));
  TRY(vring_stepper_note_scales(&run->stepper));
  return vring_guard_begin(&run->stepper);
}

/* An input file that was just moved aside, such as the snapshot to resume from, is named where it now is. */
static vring_status follow_moved_file(vring_settings *settings, const char *moved_to) {
  char moved[PATH_MAX];
  if (!settings->resume_file || vring_file_exists(settings->resume_file)) return VRING_OK;
  if (!realpath(vring_path_of("%s%s", moved_to, strrchr(settings->resume_file, '/')).text, moved))
    return VRING_OK;
  return vring_settings_replace(
      settings,
      &(vring_entry){
          .key = "resume.file", .line = VRING_LINE_OVERRIDE, .type = VRING_VALUE_STRING, .string = moved});
}

static vring_status clear_directory(vring_run *run, vring_text *notes) {
  vring_path moved_to;
  TRY(vring_directory_set_aside(&run->directory, &moved_to));
  if (!*moved_to.text) return VRING_OK;
  vring_text_add(notes, "The files of an earlier run are now in %s.\n", moved_to.text);
  return follow_moved_file(&run->settings, moved_to.text);
}

/* A summary from before a restart would tell of an end that no longer is one. */
static vring_status write_case(const vring_run *run) {
  TEXT(toml);
  TRY(vring_resolved_write(&run->settings, &toml));
  remove(vring_path_of("%s/summary.json", run->directory.path.text).text);
  return vring_file_replace(vring_path_of("%s/input.toml", run->directory.path.text).text, &toml);
}

static vring_status claim_directory(vring_run *run) {
  const vring_path path = run->directory.path;
  TRY(ON_ROOT(&run->team, vring_directory_claim(path.text, &run->directory)));
  run->has_claimed = true;
  return VRING_OK;
}

/* A directory that is there is claimed first, and a new one last, so that bad input leaves none behind. */
static vring_status look_at_directory(vring_run *run, const vring_run_options *options, vring_text *notes,
                                      bool *restored) {
  if (!options->output) return options->restart ? REFUSE("a restart needs an output directory") : VRING_OK;
  run->directory.path = vring_path_of("%s", options->output);
  bool exists = run->team.rank == 0 && vring_file_exists(options->output);
  TRY(vring_any(&run->team, &exists));
  if (exists) TRY(claim_directory(run));
  run->flow.logs.directory = run->directory.path.text;
  if (!options->restart) return VRING_OK;

  TRY(vring_checkpoint_restore(&run->flow, &run->settings, notes, restored));
  if (*restored) return vring_guard_begin(&run->stepper);
  vring_text_add(notes, "There is no checkpoint in %s, so the run starts at step 0.\n", options->output);
  return VRING_OK;
}

static vring_status make_state(vring_run *run, bool restored, vring_text *notes) {
  if (!restored) TRY(vring_run_start(run));
  vring_table_free(&run->flow.given);
  if (!run->flow.logs.directory) return VRING_OK;
  if (!run->has_claimed) TRY(claim_directory(run));
  if (!restored) TRY(ON_ROOT(&run->team, clear_directory(run, notes)));
  return ON_ROOT(&run->team, write_case(run));
}

static vring_status begin(vring_run *run, bool restored, vring_text *notes) {
  TEXT(banner);
  run->failed = true;
  TRY(vring_settle(&run->team, make_state(run, restored, notes)));
  run->failed = run->is_waiting = false;

  vring_run_describe(run, "", &banner);
  vring_progress_say(&run->progress, vring_text_string(&banner));
  vring_progress_say(&run->progress, vring_text_string(notes));
  vring_run_warn_of_machine(run);
  vring_progress_say(&run->progress, vring_notices_take(&run->flow.notices));
  run->flow.budget.under_way = true;
  vring_phase_enter(&run->team, VRING_PHASE_OTHER);
  return vring_run_settle(run, vring_run_observe(run, true), run->flow.step);
}

vring_status vring_run_end_waiting(vring_run *run) {
  TEXT(notes);
  /* The flow is half made by then, so even bad input ends this run. */
  return begin(run, false, &notes) == VRING_OK ? VRING_OK : VRING_FAILED;
}

vring_status vring_run_refuse_waiting(const vring_run *run) {
  if (!run->is_waiting) return VRING_OK;
  return BAD_KEY(&run->settings, "elements",
                 "there are no %s yet; add some, or give the case an initial state", run->flow.kind->noun);
}

static vring_status create(MPI_Comm comm, const vring_case *input, const vring_run_options *options,
                           const vring_new_elements *elements, vring_run **result) {
  const vring_run_options defaults = {0};
  if (!options) options = &defaults;
  TRY(vring_run_prepare(comm, input, options, elements != NULL, result));
  vring_run *run = *result;
  PETSC_QUIET();
  run->idle_memory = vring_peak_memory();
  run->deadline.at = INFINITY;
  if (run->team.rank == 0 && options->output)
    run->deadline = vring_deadline_find(run->settings.time.wall_minutes);

  TEXT(notes);
  bool restored = false;
  if (elements) TRY(vring_settle(&run->team, vring_run_take(run, elements)));
  TRY(vring_settle(&run->team, look_at_directory(run, options, &notes, &restored)));
  run->is_waiting = !restored && run->flow.given.total == 0 && !vring_settings_start_a_flow(&run->settings);
  if (!run->is_waiting) return begin(run, restored, &notes);
  run->failed = false;
  return VRING_OK;
}

vring_status vring_run_create(MPI_Comm comm, const vring_case *input, const vring_run_options *options,
                              vring_run **result) {
  return create(comm, input, options, NULL, result);
}

vring_status vring_run_create_from(MPI_Comm comm, const vring_case *input, const vring_run_options *options,
                                   const vring_new_elements *elements, vring_run **result) {
  return create(comm, input, options, elements ? elements : &(vring_new_elements){0}, result);
}

void vring_run_free(vring_run *run) {
  if (!run) return;
  if (run->holds_petsc) {
    PETSC_QUIET();
    vring_stepper_free(&run->stepper);
    vring_flow_free(&run->flow);
  }
  vring_text_free(&run->guard.verdict);
  vring_settings_free(&run->settings);
  vring_directory_release(&run->directory);
  vring_team_free(&run->team);
  if (run->holds_petsc) vring_petsc_release();
  free(run);
}
