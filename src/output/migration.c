#include "output/migration.h"

#include <string.h>

#include "base/maths.h"
#include "elements/filaments/nodes/nodes.h"
#include "elements/flow/stored.h"
#include "elements/grid/diffusion_buffer.h"
#include "elements/grid/gridded.h"
#include "elements/grid/meshing.h"
#include "elements/grid/packing.h"
#include "elements/sheet/points.h"
#include "input/read_settings.h"
#include "input/resolved.h"

/* Leaves `toml` empty unless the index beside the snapshot lists it, and input.toml there can be read. */
static vring_status read_case_beside(const char *snapshot, vring_text *toml) {
  const char *name = strrchr(snapshot, '/');
  const vring_path index = vring_path_of("%.*s/run.xmf", (int)(name - snapshot), snapshot);
  const vring_path path = vring_path_of("%.*s/input.toml", (int)(name - snapshot), snapshot);
  if (!vring_file_exists(index.text) || !vring_file_exists(path.text)) return VRING_OK;
  TEXT(text);
  TRY(vring_file_read(index.text, &text));
  if (!strstr(text.data, name + 1)) return VRING_OK;

  RELEASED_BY(vring_settings_free) vring_settings settings = {0};
  vring_case *input = NULL;
  TRY(vring_file_read(path.text, &text));
  vring_status status = vring_case_parse(text.data, &input);
  if (status == VRING_OK) status = vring_settings_read(input, false, &settings);
  vring_case_free(input);
  if (status == VRING_OK) return vring_resolved_write_physics(&settings, toml);
  return status == VRING_BAD_INPUT ? VRING_OK : status;
}

vring_status vring_migrate_snapshot_case(vring_h5 *snapshot, vring_text *toml) {
  if (toml->length > 0) return VRING_OK;
  TRY(ON_ROOT(snapshot->comm, read_case_beside(snapshot->path.text, toml)));
  return vring_broadcast_text(snapshot->comm, toml);
}

vring_status vring_migrate_case(int format, vring_settings *settings, vring_entries *stored) {
  static const char *const renewed[] = {"refine.*",     "reconnect.distance", "rezone.method",
                                        "sheet.filter", "velocity.tolerance", NULL};
  /* These stay through later restarts too, whose checkpoints have today's format. */
  static const char *const kept[] = {"kernel.delta", "ring.*.start", NULL};

  const vring_entry *stream = vring_entries_find(stored, "domain.stream"); /* which a cloud may have given */
  if (stream && settings->clouds.count > 0 && !vring_settings_given(settings, stream->key))
    TRY(vring_settings_replace(settings, stream));

  const size_t count = settings->source.entries.count; /* a replaced entry moves to the end */
  for (size_t i = 0; i < count; i++) {
    const vring_entry *is = settings->source.entries.items[i];
    const vring_entry *was = vring_entries_find(stored, is->key);
    if (is->type == VRING_VALUE_REMOVED || (was && vring_settings_given(settings, is->key))) continue;
    if ((format < 5 && vring_matches_any(is->key, renewed)) ||
        (format < 6 && strcmp(is->key, "les.coefficient") == 0)) {
      TRY(vring_entries_put(stored, is));
    } else if (was && vring_matches_any(is->key, kept) && settings->elements != VRING_PARTICLES) {
      vring_entry old = *was;
      old.line = is->line;
      TRY(vring_settings_replace(settings, &old));
    }
  }
  return VRING_OK;
}

/* The format from which a checkpoint always has a number. Before that it counts as 0, and the guard and the
 * time stepper then measure theirs afresh. Format 1 left out any number that was 0. */
static int first_format_with(const char *name) {
  static const char *const from_5[] = {"uses_mesh",           "is_field",
                                       "watch.trusted_until", "watch.is_lost",
                                       "watch.checked_at",    "watch.resolved_at",
                                       "enstrophy_lost",      "least_norm",
                                       "uniform_points",      "is_symmetric",
                                       "first_points",        "checked_size",
                                       "mean_segment",        NULL};
  static const char *const from_4[] = {"bodies.*", "watch.first_speed", "watch.is_stale", NULL};
  static const char *const from_3[] = {"watch.*",       "turning*",    "error_*", "radius",
                                       "reconnections", "lost_length", NULL};
  static const char *const from_6[] = {"box.*", "budget.*", NULL};
  return vring_matches_any(name, from_6)   ? 6
         : vring_matches_any(name, from_5) ? 5
         : vring_matches_any(name, from_4) ? 4
         : vring_matches_any(name, from_3) ? 3
                                           : 2;
}

static void add_missing(int format, const vring_flow *flow, vring_record *numbers) {
  RECORD(present);
  vring_flow_save(flow, &present);
  numbers->failed |= present.failed;
  for (int i = 0; i < present.count; i++)
    if (format < first_format_with(present.name[i])) vring_record_add(numbers, present.name[i], 0);
}

/* The new columns are 0. */
static vring_status widen(int width, vring_table *rows) {
  TABLE(wide);
  TRY(vring_table_create_like(&wide, width, rows));
  for (int64_t i = 0; i < rows->count; i++)
    vring_copy_row(vring_row(&wide, i), vring_row(rows, i), rows->width);
  vring_table_move(rows, &wide);
  return VRING_OK;
}

/* Formats 2 to 4 stored the order of the mesh's scheme, or 0 for a kernel. Format 1 had a mesh only for
 * periodic particles, which now take it wherever it suits them. */
static void choose_mesh(int format, const vring_flow *flow, vring_record *numbers) {
  const bool had_mesh = vring_record_get(numbers, "cell_order") > 0;
  const bool takes_mesh =
      format == 1 && flow->settings->elements == VRING_PARTICLES && vring_meshing_suits(flow);
  vring_record_set(numbers, "uses_mesh", had_mesh || takes_mesh);
}

/* A sheet's points were all evenly spaced, and had only their positions. */
static vring_status label_sheet(vring_table *points, vring_record *numbers) {
  vring_record_set(numbers, "uniform_points", (double)points->total);
  vring_record_set(numbers, "first_points", (double)points->total);
  return vring_sheet_space_evenly(points);
}

vring_status vring_migrate_state(int format, vring_flow *flow, vring_record *numbers) {
  vring_table *elements = &flow->rows[VRING_ELEMENTS];
  if (format >= 6)
    return VRING_OK; /* bodies from before format 7 mark their faces anew: see bodies/start.c */
  add_missing(format, flow, numbers);
  /* Vortex-in-cell also served elements that are never rezoned. They go on by their kernel. */
  if (flow->settings->rezone.method == VRING_REZONE_NONE) {
    vring_record_set(numbers, "uses_mesh", 0);
    vring_record_set(numbers, "cell_order", 0);
  }
  if (format == 5) return VRING_OK;
  vring_record_add(numbers, "peak_strength", 0); /* which only particles and blobs had */
  if (flow->settings->elements == VRING_FILAMENTS)
    return format < 3 ? widen(WIDTH_OF(vring_node), elements) : VRING_OK;
  if (flow->settings->elements == VRING_SHEET) return label_sheet(elements, numbers);

  choose_mesh(format, flow, numbers);
  bool is_field = flow->settings->patches.count > 0 || vring_record_get(numbers, "rezonings") > 0;
  if (!is_field) TRY(vring_rows_fill_grid(flow, elements, &is_field));
  vring_record_set(numbers, "is_field", is_field);
  return VRING_OK;
}
