#include "elements/files/snapshot_parts.h"

#include <string.h>

#include "base/maths.h"

vring_status vring_snapshot_require(vring_h5 *snapshot, const char *kind) {
  char found[VRING_NAME_SIZE] = "an unknown kind";
  TRY(vring_h5_get_string(snapshot, "elements", found));
  if (strcmp(found, kind) == 0) return VRING_OK;
  return REFUSE("%s: is a snapshot of %s, but this case needs one of %s", snapshot->path.text, found, kind);
}

vring_status vring_snapshot_set_members(vring_h5 *snapshot, const vring_member *members, int count,
                                        const void *owner) {
  for (int m = 0; m < count; m++)
    TRY(vring_h5_set_number(snapshot, members[m].name, vring_member_get(owner, &members[m]), VRING_FLOAT64));
  return VRING_OK;
}

vring_status vring_snapshot_get_members(vring_h5 *snapshot, const vring_member *members, int count,
                                        void *owner) {
  for (int m = 0; m < count; m++) {
    double value = vring_member_get(owner, &members[m]);
    TRY(vring_h5_get_number(snapshot, members[m].name, &value));
    vring_member_set(owner, &members[m], value);
  }
  return VRING_OK;
}

vring_status vring_snapshot_read_column(vring_h5 *file, vring_column column, vring_table *table) {
  const vring_path name = vring_path_of("/%s", column.name);
  TABLE(part);
  TRY(vring_h5_read(file, name.text, column.components, &part));
  if (part.total != table->total)
    return REFUSE("%s: %s has %lld rows, but /position has %lld", file->path.text, name.text,
                  (long long)part.total, (long long)table->total);
  vring_table_insert(table, column, &part);

  vring_status status = VRING_OK;
  for (int64_t i = 0; i < part.count * part.width && status == VRING_OK; i++)
    if (!isfinite(part.values[i]))
      status = REFUSE("%s: %s is not finite in row %lld, counting from 0", file->path.text, name.text,
                      (long long)(part.first + i / part.width));
  return vring_agree(file->comm, status);
}

vring_status vring_snapshot_read_optional(vring_h5 *file, vring_column column, vring_table *table) {
  int64_t rows = 0;
  int components = 0;
  TRY(vring_h5_shape(file, vring_path_of("/%s", column.name).text, &rows, &components));
  return rows < 0 ? VRING_OK : vring_snapshot_read_column(file, column, table);
}

vring_status vring_snapshot_read_positions(vring_h5 *file, int dimension, int width, vring_table *table) {
  int64_t rows = 0;
  int columns = 0;
  TRY(vring_h5_shape(file, "/position", &rows, &columns));
  TRY(vring_table_create_blocks(file->comm, table, width, max64(rows, 0)));
  return vring_snapshot_read_column(file, vring_position_column(dimension), table);
}

vring_status vring_sources_read(vring_h5 *file, int dimension, int components, vring_table *sources) {
  TRY(vring_snapshot_read_positions(file, dimension, dimension + components, sources));
  return components > 0 ? vring_snapshot_read_column(file, vring_strength_column(dimension), sources)
                        : VRING_OK;
}

vring_status vring_snapshot_write_cells(vring_h5 *snapshot, const char *name, const vring_table *cells) {
  enum { FEWEST_RUNS = 4, CELLS_IN_RUN = 1 << 16 };
  vring_cell_runs *runs = &snapshot->runs;
  runs->count =
      (int)min64(min64(max64(cells->total / CELLS_IN_RUN, FEWEST_RUNS), VRING_MOST_RUNS), cells->total);
  double ends[2][VRING_MOST_RUNS];
  for (int r = 0; r < VRING_MOST_RUNS; r++) ends[0][r] = ends[1][r] = -INFINITY;
  for (int r = 0; r < runs->count; r++) {
    const int64_t begin = max64(cells->total * r / runs->count - cells->first, 0);
    const int64_t end = min64(cells->total * (r + 1) / runs->count - cells->first, cells->count);
    for (int64_t i = begin * cells->width; i < end * cells->width; i++) {
      const double point = cells->values[i];
      ends[0][r] = -point > ends[0][r] ? -point : ends[0][r];
      ends[1][r] = point > ends[1][r] ? point : ends[1][r];
    }
  }
  TRY(vring_max(snapshot->comm, ends[0], 2 * VRING_MOST_RUNS));
  for (int r = 0; r < runs->count; r++) {
    runs->first[r] = (int64_t)-ends[0][r];
    runs->last[r] = (int64_t)ends[1][r];
  }
  return vring_h5_write(snapshot, "/", cells, vring_index_column(name, cells->width));
}

vring_status vring_snapshot_write_vector(vring_h5 *snapshot, const char *group, const vring_table *rows,
                                         vring_column column) {
  TRY(vring_h5_write(snapshot, group, rows, column));
  if (column.components == 3) return VRING_OK;
  TABLE(padded);
  TRY(vring_table_create_like(&padded, 3, rows));
  for (int64_t i = 0; i < rows->count; i++)
    vring_copy_row(vring_row(&padded, i), vring_row(rows, i) + column.first, column.components);
  return vring_h5_write(snapshot, group, &padded,
                        vring_column_of(vring_path_of("%s_xyz", column.name).text, 3));
}

vring_status vring_snapshot_write_motion(const vring_flow *flow, vring_group points, vring_h5 *snapshot,
                                         const char *group) {
  const int dimension = flow->settings->dimension;
  TRY(vring_h5_write(snapshot, group, &flow->rows[points], vring_position_column(dimension)));
  return vring_snapshot_write_velocity(snapshot, group, &flow->rate[points], dimension);
}

vring_status vring_snapshot_write_vertices(vring_h5 *snapshot, const char *group, const vring_table *points) {
  TABLE(vertices);
  TRY(vring_table_create_like(&vertices, 1, points));
  for (int64_t i = 0; i < vertices.count; i++) vertices.values[i] = (double)(vertices.first + i);
  if (strcmp(group, "/") == 0) return vring_snapshot_write_cells(snapshot, "vertices", &vertices);
  return vring_h5_write(snapshot, group, &vertices, vring_index_column("vertices", 1));
}
