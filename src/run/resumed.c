#include "run/resumed.h"

#include <string.h>

#include "base/maths.h"
#include "input/blame.h"
#include "input/read_settings.h"
#include "input/resolved.h"
#include "input/rules.h"

#include "output/checkpoint.h"
#include "output/migration.h"
#include "parallel/files/h5.h"

typedef struct {
  vring_text toml;
  double time;
} stored_case;

static void free_stored(stored_case *stored) { vring_text_free(&stored->toml); }

static vring_status read_attributes(vring_h5 *file, bool is_checkpoint, stored_case *stored) {
  TRY(vring_h5_get_number(file, is_checkpoint ? "resumed_time" : "time", &stored->time));
  TRY(vring_h5_get_text(file, is_checkpoint ? "resumed_case" : "case", &stored->toml));
  return is_checkpoint ? VRING_OK : vring_migrate_snapshot_case(file, &stored->toml);
}

/* A file that is missing or damaged is reported later, as its state is read. */
static vring_status try_file(vring_comm *comm, const char *path, bool is_checkpoint, stored_case *stored,
                             bool *found) {
  H5_FILE(file);
  vring_status status = vring_h5_open(comm, path, &file);
  if (status == VRING_OK) status = vring_settle(comm, read_attributes(&file, is_checkpoint, stored));
  *found = status == VRING_OK;
  if (status != VRING_BAD_INPUT) return status;
  vring_recover(comm);
  vring_text_free(&stored->toml);
  return VRING_OK;
}

static vring_status find_stored(vring_comm *comm, const char *directory, const char *snapshot,
                                stored_case *stored) {
  bool found = false;
  for (int c = 0; c < LENGTH(vring_checkpoint_names) && directory && !found; c++)
    TRY(try_file(comm, vring_path_of("%s/%s", directory, vring_checkpoint_names[c]).text, true, stored,
                 &found));
  return found ? VRING_OK : try_file(comm, snapshot, false, stored, &found);
}

static bool is_under(const char *key, const char *name) {
  return strncmp(key, name, strlen(name)) == 0 && strchr(".", key[strlen(name)]);
}

/* Copies a key, or a table as a whole, unless the input has any of it. */
static vring_status inherit(const vring_entries *stored, const char *name, vring_entries *entries) {
  for (size_t i = 0; i < entries->count; i++)
    if (is_under(entries->items[i]->key, name)) return VRING_OK;
  for (size_t i = 0; i < stored->count; i++) {
    vring_entry entry = *stored->items[i];
    entry.line = VRING_LINE_INHERITED;
    if (is_under(entry.key, name)) TRY(vring_entries_put(entries, &entry));
  }
  return VRING_OK;
}

static vring_status read_inheriting(const vring_case *input, const char *toml, vring_settings *settings) {
  static const char *const of_flow[] = {"viscosity", "domain.period", "mirror"};
  RELEASED_BY(vring_case_clear) vring_case merged = {0};
  RELEASED_BY(vring_case_clear) vring_case stored = {0};
  TRY(vring_resolved_read(toml, &stored.entries));
  TRY(vring_case_copy_origin(input, &merged));
  for (size_t i = 0; i < input->entries.count; i++)
    TRY(vring_entries_put(&merged.entries, input->entries.items[i]));

  const char *kind = vring_case_elements(input);
  const bool is_same_kind = strcmp(kind, vring_case_elements(&stored)) == 0;
  const bool takes_filaments =
      strcmp(kind, "particles") == 0 && strcmp(vring_case_elements(&stored), "filaments") == 0;
  for (int k = 0; k < LENGTH(of_flow) && (is_same_kind || takes_filaments); k++)
    TRY(inherit(&stored.entries, of_flow[k], &merged.entries));
  if ((is_same_kind || takes_filaments) && !vring_entries_find(&merged.entries, "domain.stream_file"))
    TRY(inherit(&stored.entries, "domain.stream", &merged.entries));
  if (is_same_kind) TRY(inherit(&stored.entries, "grid.spacing", &merged.entries));

  /* The kernel of particles and blobs goes with their spacing. That of a filament or a sheet is its core. */
  if (is_same_kind && !vring_entries_find(&stored.entries, "grid.spacing")) {
    if (!vring_entries_find(&merged.entries, "kernel.type"))
      TRY(inherit(&stored.entries, "kernel.order", &merged.entries));
    TRY(inherit(&stored.entries, "kernel.type", &merged.entries));
    TRY(inherit(&stored.entries, "kernel.delta", &merged.entries));
    TRY(inherit(&stored.entries, "domain.reach", &merged.entries));
  }
  return vring_settings_read(&merged, true, settings);
}

vring_status vring_resumed_read_settings(vring_comm *comm, const vring_case *input, const char *directory,
                                         vring_settings *settings) {
  const vring_entry *file = vring_entries_find(&input->entries, "resume.file");
  if (!file) return vring_agree(comm, vring_settings_read(input, true, settings));

  RELEASED_BY(free_stored) stored_case stored = {0};
  vring_path snapshot;
  TRY(vring_agree(comm, vring_settings_locate(input, "resume.file", &snapshot)));
  TRY(find_stored(comm, directory, snapshot.text, &stored));
  TRY(vring_agree(comm, read_inheriting(input, vring_text_string(&stored.toml), settings)));
  settings->resumed.time = stored.time;
  settings->resumed.toml = stored.toml;
  stored.toml = (vring_text){0};
  return VRING_OK;
}

static bool is_near(double one, double other, double scale) { return fabs(one - other) <= 1e-9 * scale; }

/* A snapshot holds one period, and one side of each mirror. The rest of its flow would vanish with them. */
static vring_status refuse_other_domain(const vring_settings *settings, const vring_domain *stored) {
  for (int d = 0; d < settings->dimension; d++) {
    const vring_axis *was = &stored->axis[d];
    const vring_axis *is = &settings->field.domain.axis[d];
    if (was->period > 0 && !is_near(was->period, is->period, was->period))
      return BAD_KEY(settings, "domain.period",
                     "is %g along %c, but the snapshot holds a flow of period %.16g there; leave it out",
                     is->period, vring_axis_name(d), was->period);
    for (int end = 0; end < VRING_ENDS; end++)
      if (was->mirrored[end] &&
          !(is->mirrored[end] && is_near(was->mirror[end], is->mirror[end], fabs(was->mirror[end]))))
        return BAD_KEY(settings, "mirror",
                       "the snapshot holds only one side of a mirror at %c = %g, which this case lacks; add "
                       "it, or leave out every [[mirror]]",
                       vring_axis_name(d), was->mirror[end]);
  }
  return VRING_OK;
}

static bool is_same_section(const vring_section *one, const vring_section *other) {
  return one->present && other->present && distance3(one->normal, other->normal) < 1e-12 &&
         distance3(one->across, other->across) < 1e-12 && distance3(one->point, other->point) == 0;
}

vring_status vring_resumed_rules(vring_settings *settings) {
  if (settings->resumed.toml.length == 0) return VRING_OK;
  RELEASED_BY(vring_case_clear) vring_case input = {0};
  RELEASED_BY(vring_settings_free) vring_settings stored = {0};
  vring_text_add(&input.name, "the case of %s", settings->resume_file);
  TRY(vring_resolved_read(settings->resumed.toml.data, &input.entries));
  TRY(vring_settings_read(&input, false, &stored));
  if (stored.space != settings->space) return VRING_OK; /* refused as the snapshot is read */

  TRY(refuse_other_domain(settings, &stored.field.domain));
  if (stored.section.present) TRY(vring_rules_for_section(&stored));
  settings->resumed.has_same_section = is_same_section(&settings->section, &stored.section);
  if (stored.elements == VRING_FILAMENTS) {
    TRY(vring_rules_for_field(&stored, "ball"));
    settings->resumed.kernel = stored.field.kernel;
  }
  for (const vring_module *const *module = vring_modules; *module; module++)
    if ((*module)->compare_resumed) TRY((*module)->compare_resumed(&stored, settings));
  return VRING_OK;
}
