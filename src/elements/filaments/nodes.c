#include "elements/filaments/nodes.h"

#include "parallel/transit.h"
#include "velocity/segment.h"

/* The filaments of a rank's first and last node; both negative if it has none. */
typedef struct {
  double first, last;
} filament_span;

/* Going from this rank by `step`, the nearest and the farthest rank that has a part of a filament. */
static void follow_filament(const vring_team *team, const filament_span *spans, double filament, int step,
                            int *nearest, int *farthest) {
  *nearest = VRING_NO_RANK;
  *farthest = VRING_NO_RANK;
  for (int r = team->rank + step; r >= 0 && r < team->size && filament >= 0; r += step) {
    if (spans[r].first < 0) continue;
    if (spans[r].first != filament && spans[r].last != filament) return;
    if (*nearest == VRING_NO_RANK) *nearest = r;
    *farthest = r;
  }
}

vring_status vring_links_create(vring_team *team, const vring_table *nodes, vring_links *links) {
  SCRATCH(scratch);
  filament_span *spans = NEW(&scratch, filament_span, team->size);
  TRY(vring_scratch_status(&scratch));
  filament_span own = {.first = -1, .last = -1};
  if (nodes->count > 0)
    own = (filament_span){.first = vring_nodes(nodes)[0].filament,
                          .last = vring_nodes(nodes)[nodes->count - 1].filament};
  TRY(vring_share(team, &own, sizeof own, spans));

  follow_filament(team, spans, own.first, -1, &links->before, &links->head);
  follow_filament(team, spans, own.last, 1, &links->after, &links->tail);
  if (own.first == own.last && links->after != VRING_NO_RANK) links->head = VRING_NO_RANK;
  if (own.first == own.last && links->before != VRING_NO_RANK) links->tail = VRING_NO_RANK;
  return VRING_OK;
}

/* The row after the last of this rank that is on the same filament as row `begin`. */
static int64_t end_of_run(const vring_table *nodes, int64_t begin) {
  int64_t end = begin;
  while (end < nodes->count && vring_nodes(nodes)[end].filament == vring_nodes(nodes)[begin].filament) end++;
  return end;
}

/* A node whose neighbour is on another rank. */
typedef struct {
  int rank;
  int64_t row;
} loose_end;

/* Sends the rows of the `given` ends, and gets those of the `wanted` ones. Each pair is in the order of
 * ranks. */
static vring_status swap_ends(vring_team *team, const loose_end given[2], const loose_end wanted[2],
                              const vring_table *values, vring_table *fetched) {
  enum { WIDEST = 3 };
  const int width = fetched->width;
  double outgoing[2 * WIDEST];
  double incoming[2 * WIDEST];
  vring_parcels out = {.items = (vring_parcel[2]){{0}}};
  vring_parcels in = {.items = (vring_parcel[2]){{0}}};
  for (int e = 0; e < 2; e++) {
    if (given[e].rank != VRING_NO_RANK) {
      vring_copy_row(outgoing + out.rows * width, vring_row(values, given[e].row), width);
      vring_parcels_add(&out, given[e].rank, 1);
    }
    if (wanted[e].rank != VRING_NO_RANK) vring_parcels_add(&in, wanted[e].rank, 1);
  }
  TRY(vring_ship(
      team, &(vring_shipment){.out = &out, .in = &in, .from = outgoing, .to = incoming, .width = width}));

  for (int64_t e = 0, arrived = 0; e < 2; e++)
    if (wanted[e].rank != VRING_NO_RANK)
      vring_copy_row(vring_row(fetched, wanted[e].row), incoming + arrived++ * width, width);
  return VRING_OK;
}

/* Closes each filament's part on this rank as if it were the whole, and then mends the loose ends. */
static vring_status fetch(vring_team *team, const vring_table *nodes, const vring_links *links, bool next,
                          const vring_table *values, int width, vring_table *fetched) {
  TRY(vring_table_create_like(fetched, width, nodes));
  int64_t last_begin = 0;
  for (int64_t begin = 0, end = 0; begin < nodes->count; begin = end) {
    end = end_of_run(nodes, begin);
    last_begin = begin;
    for (int64_t i = begin; i < end; i++) {
      const int64_t neighbour = next ? (i + 1 < end ? i + 1 : begin) : (i > begin ? i - 1 : end - 1);
      vring_copy_row(vring_row(fetched, i), vring_row(values, neighbour), width);
    }
  }

  const loose_end starts[2] = {{.rank = links->before, .row = 0}, {.rank = links->tail, .row = last_begin}};
  const loose_end ends[2] = {{.rank = links->head, .row = end_of_run(nodes, 0) - 1},
                             {.rank = links->after, .row = nodes->count - 1}};
  return swap_ends(team, next ? starts : ends, next ? ends : starts, values, fetched);
}

vring_status vring_fetch_next(vring_team *team, const vring_table *nodes, const vring_links *links,
                              const vring_table *values, int width, vring_table *fetched) {
  return fetch(team, nodes, links, true, values, width, fetched);
}

vring_status vring_fetch_previous(vring_team *team, const vring_table *nodes, const vring_links *links,
                                  const vring_table *values, int width, vring_table *fetched) {
  return fetch(team, nodes, links, false, values, width, fetched);
}

vring_status vring_segment_ends(vring_team *team, const vring_table *nodes, const vring_links *links,
                                vring_table *ends) {
  return vring_fetch_next(team, nodes, links, nodes, 3, ends);
}

vring_status vring_segment_sources(vring_team *team, const vring_table *nodes, const vring_links *links,
                                   vring_table *sources) {
  TABLE(ends);
  TRY(vring_segment_ends(team, nodes, links, &ends));
  TRY(vring_table_create_like(sources, 6, nodes));
  for (int64_t i = 0; i < nodes->count; i++) {
    const vring_node *node = &vring_nodes(nodes)[i];
    vring_segment_source(node->position, vring_row(&ends, i), node->circulation, vring_row(sources, i));
  }
  return VRING_OK;
}

vring_status vring_filament_starts(vring_team *team, const vring_table *nodes, vring_table *starts) {
  vring_links links;
  TRY(vring_links_create(team, nodes, &links));
  TRY(vring_table_create(starts, 2, 0));
  const vring_node *node = vring_nodes(nodes);
  for (int64_t i = 0; i < nodes->count; i++)
    if (i == 0 ? links.before == VRING_NO_RANK : node[i].filament != node[i - 1].filament)
      vring_table_append(starts, (double[]){(double)(nodes->first + i), node[i].circulation});
  return vring_table_commit(team, starts);
}

vring_status vring_filaments_renumber(vring_team *team, vring_table *nodes) {
  TABLE(starts);
  TRY(vring_filament_starts(team, nodes, &starts));
  for (int64_t i = 0, begun = 0; i < nodes->count; i++) {
    begun += begun < starts.count && vring_row(&starts, begun)[0] == (double)(nodes->first + i);
    vring_nodes(nodes)[i].filament = (double)(starts.first + begun - 1);
  }
  return VRING_OK;
}
