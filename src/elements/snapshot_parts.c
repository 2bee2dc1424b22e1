#include "elements/snapshot_parts.h"

#include <string.h>

#include "base/maths.h"

vring_status vring_snapshot_require(vring_h5 *snapshot, const char *kind) {
  char found[VRING_NAME_SIZE] = "an unknown kind";
  TRY(vring_h5_get_string(snapshot, "elements", found));
  if (strcmp(found, kind) == 0) return VRING_OK;
  return REFUSE("%s: is a snapshot of %s, but this case needs one of %s", snapshot->path.text, found, kind);
}

vring_status vring_snapshot_read_columns(vring_h5 *file, const char *name, int columns, vring_table *table,
                                         int column) {
  TABLE(part);
  TRY(vring_h5_read(file, name, columns, &part));
  if (part.total != table->total)
    return REFUSE("%s: %s has %lld rows, but /position has %lld", file->path.text, name,
                  (long long)part.total, (long long)table->total);
  vring_status status = VRING_OK;
  for (int64_t i = part.count - 1; i >= 0; i--) {
    for (int c = 0; c < columns; c++) {
      vring_row(table, i)[column + c] = vring_row(&part, i)[c];
      if (!isfinite(vring_row(&part, i)[c]))
        status = REFUSE("%s: %s is not finite in row %lld, counting from 0", file->path.text, name,
                        (long long)(part.first + i));
    }
  }
  return vring_agree(file->team, status);
}

vring_status vring_snapshot_read_positions(vring_h5 *file, int dimension, int width, vring_table *table) {
  int64_t rows = 0;
  int columns = 0;
  TRY(vring_h5_shape(file, "/position", &rows, &columns));
  TRY(vring_table_create_blocks(file->team, table, width, max64(rows, 0)));
  return vring_snapshot_read_columns(file, "/position", dimension, table, 0);
}

vring_status vring_sources_read(vring_h5 *file, int dimension, int components, vring_table *sources) {
  TRY(vring_snapshot_read_positions(file, dimension, dimension + components, sources));
  return components > 0 ? vring_snapshot_read_columns(file, "/strength", components, sources, dimension)
                        : VRING_OK;
}
