#include "elements/filaments/nodes.h"

#include "parallel/scratch.h"

/* How far this rank's first and last filaments reach, as global indices. */
typedef struct {
  int64_t first_start, last_end;
} overhang;

static vring_status find_overhang(const vring_team *team, const vring_table *nodes, overhang *result) {
  typedef struct {
    double count, first_filament, first_run, last_filament, last_run;
  } block_ends;
  const vring_node *node = vring_nodes(nodes);
  const int64_t count = nodes->count;
  block_ends mine = {.count = (double)count};
  if (count > 0) {
    mine.first_filament = node[0].filament;
    mine.last_filament = node[count - 1].filament;
  }
  for (int64_t i = 0; i < count; i++) {
    mine.first_run += node[i].filament == mine.first_filament;
    mine.last_run += node[i].filament == mine.last_filament;
  }
  SCRATCH(scratch);
  block_ends *all = NEW(&scratch, block_ends, team->size);
  TRY(vring_scratch_agree(team, &scratch));
  TRY_MPI(MPI_Allgather(&mine, WIDTH_OF(block_ends), MPI_DOUBLE, all, WIDTH_OF(block_ends), MPI_DOUBLE,
                        team->comm));
  *result = (overhang){nodes->first, nodes->first + count};
  for (int r = 0; r < team->size; r++) {
    if (r < team->rank && all[r].last_filament == mine.first_filament)
      result->first_start -= (int64_t)all[r].last_run;
    if (r > team->rank && all[r].first_filament == mine.last_filament)
      result->last_end += (int64_t)all[r].first_run;
  }
  return VRING_OK;
}

static vring_status link_by(vring_team *team, const vring_table *nodes, overhang reach, int shift,
                            vring_lookup *lookup) {
  SCRATCH(scratch);
  int64_t *neighbour = NEW(&scratch, int64_t, nodes->count);
  TRY(vring_scratch_agree(team, &scratch));
  const vring_node *node = vring_nodes(nodes);
  for (int64_t i = 0, j = 0; i < nodes->count; i = j) {
    while (j < nodes->count && node[j].filament == node[i].filament) j++;
    const int64_t start = i == 0 ? reach.first_start : nodes->first + i;
    const int64_t size = (j == nodes->count ? reach.last_end : nodes->first + j) - start;
    for (int64_t k = i; k < j; k++) neighbour[k] = start + (nodes->first + k - start + size + shift) % size;
  }
  return vring_lookup_create(team, nodes, neighbour, nodes->count, lookup);
}

vring_status vring_links_create(vring_team *team, const vring_table *nodes, bool previous,
                                vring_links *links) {
  overhang reach;
  TRY(find_overhang(team, nodes, &reach));
  TRY(link_by(team, nodes, reach, 1, &links->next));
  return previous ? link_by(team, nodes, reach, -1, &links->previous) : VRING_OK;
}

void vring_links_free(vring_links *links) {
  vring_lookup_free(&links->next);
  vring_lookup_free(&links->previous);
}

vring_status vring_segment_ends(vring_team *team, const vring_table *nodes, const vring_links *links,
                                vring_table *ends) {
  TABLE(positions);
  TRY(vring_table_columns(team, nodes, 0, 3, &positions));
  return vring_lookup_fetch(team, &links->next, &positions, ends);
}

vring_status vring_segment_sources(vring_team *team, const vring_table *nodes, const vring_links *links,
                                   vring_table *sources) {
  TABLE(ends);
  TRY(vring_segment_ends(team, nodes, links, &ends));
  TRY(vring_table_create(team, sources, 6, nodes->count));
  for (int64_t i = 0; i < nodes->count; i++) {
    const vring_node *node = &vring_nodes(nodes)[i];
    const double *end = vring_row(&ends, i);
    double *source = vring_row(sources, i);
    for (int d = 0; d < 3; d++) {
      source[d] = (node->position[d] + end[d]) / 2;
      source[3 + d] = node->circulation * (end[d] - node->position[d]);
    }
  }
  return VRING_OK;
}

vring_status vring_filament_starts(const vring_team *team, const vring_table *nodes, vring_table *starts) {
  overhang reach;
  TRY(find_overhang(team, nodes, &reach));
  TRY(vring_table_create(team, starts, 2, 0));
  const vring_node *node = vring_nodes(nodes);
  for (int64_t i = 0; i < nodes->count; i++)
    if (i == 0 ? reach.first_start == nodes->first : node[i].filament != node[i - 1].filament)
      vring_table_append(starts, (double[]){(double)(nodes->first + i), node[i].circulation});
  return vring_table_commit(team, starts);
}

vring_status vring_filaments_renumber(const vring_team *team, vring_table *nodes) {
  TABLE(starts);
  TRY(vring_filament_starts(team, nodes, &starts));
  for (int64_t i = 0, begun = 0; i < nodes->count; i++) {
    begun += begun < starts.count && vring_row(&starts, begun)[0] == (double)(nodes->first + i);
    vring_nodes(nodes)[i].filament = (double)(starts.first + begun - 1);
  }
  return VRING_OK;
}
