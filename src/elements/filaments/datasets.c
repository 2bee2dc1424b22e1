#include "elements/filaments/datasets.h"

#include <stddef.h>

#include "base/maths.h"
#include "elements/snapshot_parts.h"
#include "parallel/blocks.h"
#include "parallel/route.h"

#define COLUMN(member) ((int)(offsetof(vring_node, member) / sizeof(double)))

static vring_status write_segments(vring_h5 *snapshot, const vring_table *nodes, const vring_links *links) {
  vring_team *team = snapshot->team;
  TABLE(own);
  TABLE(next);
  TRY(vring_table_create_like(&own, 1, nodes));
  for (int64_t i = 0; i < nodes->count; i++) own.values[i] = (double)(nodes->first + i);
  TRY(vring_fetch_next(team, nodes, links, &own, 1, &next));

  TRY(vring_table_create_like(&own, 2, nodes));
  for (int64_t i = 0; i < nodes->count; i++) {
    vring_row(&own, i)[0] = (double)(nodes->first + i);
    vring_row(&own, i)[1] = next.values[i];
  }
  TRY(vring_snapshot_write_cells(snapshot, "/segments", &own));

  TRY(vring_segment_ends(team, nodes, links, &next));
  for (int64_t i = 0; i < nodes->count; i++)
    vring_row(&own, i)[0] =
        distance3(vring_row(nodes, i), vring_row(&next, i)) / vring_nodes(nodes)[i].rest_length;
  return vring_h5_write(snapshot, "/stretch", &own, 0, 1, VRING_FLOAT64);
}

vring_status vring_filaments_write(vring_h5 *snapshot, const vring_table *nodes, const vring_links *links) {
  vring_team *team = snapshot->team;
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
  TRY(vring_scratch_status(&scratch));
  for (int64_t i = 0; i < 2 * circulation.count; i++) wanted[i] = circulation.first + (i + 1) / 2;
  TRY(vring_table_look_up(team, &offsets, wanted, 2 * circulation.count, &bounds));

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
  return rows < 0 ? VRING_OK : vring_snapshot_read_columns(file, name, 1, nodes, column);
}

vring_status vring_filaments_read(vring_h5 *snapshot, vring_table *nodes) {
  vring_team *team = snapshot->team;
  TABLE(parts);
  TRY(vring_snapshot_read_positions(snapshot, 3, WIDTH_OF(vring_node), nodes));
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

  vring_links links;
  TABLE(ends);
  TRY(vring_links_create(team, nodes, &links));
  TRY(vring_segment_ends(team, nodes, &links, &ends));
  for (int64_t i = 0; i < nodes->count; i++) {
    const double stretch = node[i].rest_length;
    node[i].rest_length = distance3(node[i].position, vring_row(&ends, i)) / (stretch > 0 ? stretch : 1);
  }
  return VRING_OK;
}
