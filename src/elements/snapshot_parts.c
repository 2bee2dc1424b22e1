#include "elements/snapshot_parts.h"

#include <stddef.h>
#include <string.h>

#include "base/maths.h"
#include "parallel/route.h"

#define COLUMN(member) ((int)(offsetof(vring_node, member) / sizeof(double)))

vring_status vring_snapshot_require(vring_h5 *snapshot, const char *kind) {
  char found[VRING_NAME_SIZE] = "an unknown kind";
  TRY(vring_h5_get_string(snapshot, "elements", found));
  if (strcmp(found, kind) == 0) return VRING_OK;
  return REFUSE("%s: is a snapshot of %s, but this case needs one of %s", snapshot->path.text, found, kind);
}

/* Copies a dataset with a row for each of the table's into its columns from `column` on. */
static vring_status read_columns(vring_h5 *file, const char *name, int columns, vring_table *table,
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

static vring_status read_positions(vring_h5 *file, int dimension, int width, vring_table *table) {
  int64_t rows = 0;
  int columns = 0;
  TRY(vring_h5_shape(file, "/position", &rows, &columns));
  TRY(vring_table_create_blocks(file->team, table, width, max64(rows, 0)));
  return read_columns(file, "/position", dimension, table, 0);
}

vring_status vring_sources_read(vring_h5 *file, int dimension, int components, vring_table *sources) {
  TRY(read_positions(file, dimension, dimension + components, sources));
  return components > 0 ? read_columns(file, "/strength", components, sources, dimension) : VRING_OK;
}

static vring_status write_segments(vring_h5 *snapshot, const vring_table *nodes, const vring_links *links) {
  vring_team *team = snapshot->team;
  TABLE(own);
  TABLE(next);
  TRY(vring_table_create(team, &own, 1, nodes->count));
  for (int64_t i = 0; i < nodes->count; i++) own.values[i] = (double)(nodes->first + i);
  TRY(vring_lookup_fetch(team, &links->next, &own, &next));
  TRY(vring_table_create(team, &own, 2, nodes->count));
  for (int64_t i = 0; i < nodes->count; i++) {
    vring_row(&own, i)[0] = (double)(nodes->first + i);
    vring_row(&own, i)[1] = next.values[i];
  }
  TRY(vring_h5_write(snapshot, "/segments", &own, 0, 2, VRING_INT64));
  TRY(vring_segment_ends(team, nodes, links, &next));
  for (int64_t i = 0; i < nodes->count; i++)
    vring_row(&own, i)[0] =
        distance3(vring_row(nodes, i), vring_row(&next, i)) / vring_nodes(nodes)[i].rest_length;
  return vring_h5_write(snapshot, "/stretch", &own, 0, 1, VRING_FLOAT64);
}

vring_status vring_filaments_write(vring_h5 *snapshot, const vring_table *nodes, const vring_links *links) {
  const vring_team *team = snapshot->team;
  TABLE(starts);
  TRY(vring_filament_starts(team, nodes, &starts));
  TRY(vring_h5_write(snapshot, "/filament_circulation", &starts, 1, 1, VRING_FLOAT64));
  if (team->rank == team->size - 1) vring_table_append(&starts, (double[]){(double)nodes->total, 0});
  TRY(vring_table_commit(team, &starts));
  TRY(vring_h5_write(snapshot, "/filament_offsets", &starts, 0, 1, VRING_INT64));
  TRY(write_segments(snapshot, nodes, links));
  TRY(vring_h5_write(snapshot, "/tube_area", nodes, COLUMN(area), 1, VRING_FLOAT64));
  return vring_h5_write(snapshot, "/tag", nodes, COLUMN(tag), 1, VRING_FLOAT64);
}

/* A row of offset, circulation, number and destination for each rank that holds a part of a filament. */
static vring_status list_filaments(vring_h5 *snapshot, int64_t node_count, vring_table *parts) {
  vring_team *team = snapshot->team;
  TABLE(offsets);
  TABLE(circulation);
  TABLE(bounds);
  TRY(vring_h5_read(snapshot, "/filament_offsets", 1, &offsets));
  TRY(vring_h5_read(snapshot, "/filament_circulation", 1, &circulation));
  if (circulation.total == 0 || offsets.total != circulation.total + 1)
    return REFUSE("%s: /filament_offsets must have one row more than /filament_circulation",
                  snapshot->path.text);
  SCRATCH(scratch);
  int64_t *wanted = NEW(&scratch, int64_t, 2 * circulation.count);
  TRY(vring_scratch_agree(team, &scratch));
  for (int64_t i = 0; i < 2 * circulation.count; i++) wanted[i] = circulation.first + (i + 1) / 2;
  LOOKUP(lookup);
  TRY(vring_lookup_create(team, &offsets, wanted, 2 * circulation.count, &lookup));
  TRY(vring_lookup_fetch(team, &lookup, &offsets, &bounds));
  vring_status status = VRING_OK;
  parts->width = 4;
  for (int64_t i = 0; i < circulation.count && status == VRING_OK; i++) {
    const double start = bounds.values[2 * i];
    const double end = bounds.values[2 * i + 1];
    const int64_t number = circulation.first + i;
    if (!(start >= 0 && start + 3 <= end && end <= (double)node_count) || (number == 0 && start > 0) ||
        (number == circulation.total - 1 && end < (double)node_count) || !isfinite(circulation.values[i])) {
      status = REFUSE(
          "%s: filament %lld is broken: /filament_offsets must rise from 0 to the number of nodes in "
          "steps of at least 3, and its circulation be finite",
          snapshot->path.text, (long long)number);
      break;
    }
    for (int r = vring_block_owner(team, node_count, (int64_t)start);
         r <= vring_block_owner(team, node_count, (int64_t)end - 1); r++)
      vring_table_append(parts, (double[]){start, circulation.values[i], (double)number, r});
  }
  return vring_agree(team, status);
}

static vring_status read_optional(vring_h5 *file, const char *name, vring_table *nodes, int column) {
  int64_t rows = 0;
  int columns = 0;
  TRY(vring_h5_shape(file, name, &rows, &columns));
  return rows < 0 ? VRING_OK : read_columns(file, name, 1, nodes, column);
}

vring_status vring_filaments_read(vring_h5 *snapshot, vring_table *nodes) {
  vring_team *team = snapshot->team;
  TABLE(parts);
  TRY(read_positions(snapshot, 3, WIDTH_OF(vring_node), nodes));
  TRY(read_optional(snapshot, "/stretch", nodes, COLUMN(rest_length)));
  TRY(read_optional(snapshot, "/tube_area", nodes, COLUMN(area)));
  TRY(read_optional(snapshot, "/tag", nodes, COLUMN(tag)));
  TRY(list_filaments(snapshot, nodes->total, &parts));
  TRY(vring_table_deliver(team, &parts));
  vring_node *node = vring_nodes(nodes);
  for (int64_t i = 0, p = 0; i < nodes->count; i++) {
    if (p + 1 < parts.count && vring_row(&parts, p + 1)[0] <= (double)(nodes->first + i)) p++;
    node[i].circulation = vring_row(&parts, p)[1];
    node[i].filament = vring_row(&parts, p)[2];
  }
  LINKS(links);
  TABLE(ends);
  TRY(vring_links_create(team, nodes, false, &links));
  TRY(vring_segment_ends(team, nodes, &links, &ends));
  for (int64_t i = 0; i < nodes->count; i++) {
    const double stretch = node[i].rest_length;
    node[i].rest_length = distance3(node[i].position, vring_row(&ends, i)) / (stretch > 0 ? stretch : 1);
  }
  return VRING_OK;
}
