#include "elements/data_file.h"

#include <string.h>

#include "base/maths.h"
#include "elements/snapshot_parts.h"
#include "input/text_table.h"
#include "parallel/blocks.h"

/* An upper bound on the rows, counted no further than past `most`. */
static vring_status count_lines(const char *path, double most, double *lines) {
  TEXT_FILE(file);
  TEXT(piece);
  TRY(vring_text_file_open(path, &file));
  for (*lines = 1; !file.ended && *lines <= most; piece.length = 0) {
    TRY(vring_text_file_read(&file, &piece));
    const char *end = strchr(piece.data, '\n');
    if (!end) break; /* a line too long, which reading reports */
    for (; end; end = strchr(end + 1, '\n')) *lines += end == piece.data || end[-1] != '\n';
  }
  return VRING_OK;
}

static vring_status fill(vring_text_table *text, int64_t most, vring_table *block) {
  bool found = true;
  for (block->count = 0; found && block->count < most; block->count += found)
    TRY(vring_text_table_next(text, vring_row(block, block->count), &found));
  return VRING_OK;
}

/* Reads each rank's share in turn. After a bad row, the remaining ranks get empty ones. */
static vring_status deal_shares(const vring_team *team, const char *path, vring_text_table *text,
                                int64_t share, vring_table *block, vring_table *own) {
  vring_status status = fill(text, share, own);
  for (int r = 1; r < team->size; r++) {
    if (status == VRING_OK) status = fill(text, share, block);
    const int values = status == VRING_OK ? (int)block->count * block->width : 0;
    TRY_MPI(MPI_Send(block->values, values, MPI_DOUBLE, r, 0, team->comm));
  }
  TRY(status);

  double row[VRING_MOST_COLUMNS];
  bool more = false;
  TRY(vring_text_table_next(text, row, &more));
  return more ? REFUSE("%s: grew while it was being read", path) : VRING_OK;
}

static vring_status receive_share(const vring_team *team, int64_t share, vring_table *own) {
  MPI_Status message;
  int values = 0;
  TRY_MPI(MPI_Recv(own->values, (int)share * own->width, MPI_DOUBLE, 0, 0, team->comm, &message));
  TRY_MPI(MPI_Get_count(&message, MPI_DOUBLE, &values));
  own->count = values / own->width;
  return VRING_OK;
}

static vring_status read_text(vring_team *team, const char *path, const char *const *names, int columns,
                              int64_t lines, vring_table *rows) {
  const int64_t share = lines / team->size + 1;
  TEXT_TABLE(text);
  TABLE(block);
  TRY(vring_table_create(rows, columns, share));
  TRY(vring_table_create(&block, columns, team->rank == 0 && team->size > 1 ? share : 0));
  TRY(ON_ROOT(team, vring_text_table_open(path, names, columns, &text)));

  TRY(vring_settle(team, team->rank == 0 ? deal_shares(team, path, &text, share, &block, rows)
                                         : receive_share(team, share, rows)));
  return vring_table_balance(team, rows);
}

static vring_status read_datasets(vring_h5 *file, const vring_budget *budget, const char *key, int components,
                                  vring_table *rows) {
  int64_t count = 0;
  int columns = 0;
  TRY(vring_h5_shape(file, "/position", &count, &columns));
  if (count == 0) return REFUSE("%s: /position has no rows", file->path.text);
  TRY(vring_budget_admit(budget, (double)count, key));
  return vring_sources_read(file, budget->settings->dimension, components, rows);
}

static vring_status read_hdf5(vring_team *team, const vring_budget *budget, const char *key, const char *path,
                              int components, vring_table *rows) {
  H5_FILE(file);
  TRY(vring_h5_open(team, path, &file));
  return vring_settle(team, read_datasets(&file, budget, key, components, rows));
}

static vring_status read_either(vring_team *team, const vring_budget *budget, const char *key, bool strengths,
                                vring_table *rows) {
  static const char *const planar[] = {"x", "y", "strength"};
  static const char *const spatial[] = {"x", "y", "z", "ax", "ay", "az"};
  const vring_settings *settings = budget->settings;
  const char *path = vring_entries_find(&settings->source.entries, key)->string;
  const int components = strengths ? vring_space_components(settings->space) : 0;
  bool hdf5 = team->rank == 0 && vring_h5_recognise(path);
  TRY(vring_any(team, &hdf5));
  if (hdf5) return read_hdf5(team, budget, key, path, components, rows);
  double lines = 0;
  TRY(ON_ROOT(team, count_lines(path, budget->most, &lines)));
  TRY(vring_max(team, &lines, 1));
  TRY(vring_budget_admit(budget, lines, key));
  return read_text(team, path, settings->dimension == 3 ? spatial : planar, settings->dimension + components,
                   (int64_t)lines, rows);
}

vring_status vring_data_read(vring_team *team, const vring_budget *budget, const char *key, bool strengths,
                             vring_table *rows) {
  return vring_settings_blame_file(budget->settings, key, read_either(team, budget, key, strengths, rows));
}
