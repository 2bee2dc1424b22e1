#include "elements/filaments/reconnect/rejoin.h"

#include "base/maths.h"
#include "elements/filaments/reconnect/chains.h"
#include "parallel/blocks.h"

/* Walks through the gaps in step with the filaments. */
typedef struct {
  const vring_gap *gaps;
  int64_t count;
  int64_t begin, end;       /* the gaps of the present filament */
  int64_t nodes, filaments; /* of the filaments before it that have any */
} gap_cursor;

static gap_cursor cursor_of(const vring_cuts *cuts) {
  return (gap_cursor){.gaps = (const vring_gap *)cuts->gaps.values, .count = cuts->gaps.count};
}

/* To the filament whose first node has this index. Returns whether it has gaps. */
static bool move_to_filament(gap_cursor *cursor, int64_t first) {
  const vring_gap *gaps = cursor->gaps;
  for (; cursor->begin < cursor->count && gaps[cursor->begin].segment->span.first < (double)first;
       cursor->begin++) {
    const vring_shared_segment *passed = gaps[cursor->begin].segment;
    if (cursor->begin > 0 && gaps[cursor->begin - 1].segment->span.first == passed->span.first) continue;
    cursor->nodes += (int64_t)passed->span.count;
    cursor->filaments++;
  }
  cursor->end = cursor->begin;
  while (cursor->end < cursor->count && gaps[cursor->end].segment->span.first == (double)first) cursor->end++;
  return cursor->end > cursor->begin;
}

typedef struct {
  int64_t piece;
  int64_t place; /* in it; negative within the gap before it */
  bool laps;     /* it lies past the filament's end, as seen from that gap */
} whereabouts;

static whereabouts locate(const gap_cursor *cursor, const vring_part *part, const vring_node *node,
                          int64_t row) {
  const int64_t place = node->circulation > 0 ? row + part->offset : part->count - 1 - row - part->offset;
  int64_t low = cursor->begin;
  int64_t high = cursor->end;
  while (low < high) {
    const int64_t middle = (low + high) / 2;
    if (cursor->gaps[middle].begin <= place)
      low = middle + 1;
    else
      high = middle;
  }

  const bool laps = low == cursor->begin;
  const int64_t piece = (laps ? cursor->end : low) - 1;
  const vring_gap *gap = &cursor->gaps[piece];
  return (whereabouts){
      .piece = piece, .place = place + (laps ? part->count : 0) - gap->begin - gap->count, .laps = laps};
}

/* `removed` is the length of all gaps. */
static vring_status measure_pieces(const vring_tangle *tangle, const vring_cuts *cuts, vring_piece *pieces,
                                   double *removed) {
  gap_cursor cursor = cursor_of(cuts);
  TABLE(lengths);
  TRY(vring_table_create(&lengths, 1, cursor.count + 1));
  for (vring_part part = {0}; vring_next_part(tangle->nodes, tangle->links, &part);) {
    if (!move_to_filament(&cursor, part.first)) continue;
    for (int64_t i = part.begin; i < part.end; i++) {
      const vring_node *node = &vring_nodes(tangle->nodes)[i];
      const whereabouts at = locate(&cursor, &part, node, i);
      lengths.values[at.place >= 0 ? at.piece : cursor.count] +=
          distance3(node->position, vring_row(tangle->ends, i));
    }
  }

  TRY(vring_sum(tangle->team, lengths.values, (int)lengths.count));
  for (int64_t p = 0; p < cursor.count; p++) pieces[p].length = lengths.values[p];
  *removed = lengths.values[cursor.count];
  return VRING_OK;
}

/* A segment of negative circulation turns round, so that its node is at its other end. */
static void move_to_piece(const vring_tangle *tangle, const vring_piece *piece, whereabouts at, int64_t row,
                          vring_placed_node *placed) {
  vring_node *node = &placed->node;
  double moved[3];
  vring_copy_row(moved, piece->moved, 3);
  if (at.laps) add_scaled3(moved, node->circulation > 0 ? 1 : -1, node->shift);
  vring_domain_round_to_periods(tangle->domain, moved);

  if (node->circulation < 0) vring_copy_row(node->position, vring_row(tangle->ends, row), 3);
  add_scaled3(node->position, 1, moved);
  vring_node_adopt(&piece->like, node);
  placed->index = (double)(piece->first + at.place);
}

static void place_old_nodes(const vring_tangle *tangle, const vring_cuts *cuts, const vring_piece *pieces,
                            vring_placing *placing) {
  gap_cursor cursor = cursor_of(cuts);
  for (vring_part part = {0}; vring_next_part(tangle->nodes, tangle->links, &part);) {
    const bool has_gaps = move_to_filament(&cursor, part.first);
    for (int64_t i = part.begin; i < part.end; i++) {
      vring_placed_node placed = {.node = vring_nodes(tangle->nodes)[i]};
      if (has_gaps) {
        const whereabouts at = locate(&cursor, &part, &placed.node, i);
        if (at.place < 0 || !pieces[at.piece].is_kept) continue;
        move_to_piece(tangle, &pieces[at.piece], at, i, &placed);
      } else {
        placed.node.filament -= (double)cursor.filaments;
        placed.index = (double)(tangle->links->first_row + i - cursor.nodes);
      }
      vring_placing_put(placing, (int64_t)placed.index, &placed.node);
    }
  }
}

static void free_chains(vring_chains *chains) { vring_table_free(&chains->joints); }

vring_status vring_rejoin(const vring_tangle *tangle, const vring_cuts *cuts, vring_table *nodes,
                          vring_rejoining *outcome) {
  vring_team *team = tangle->team;
  gap_cursor all = cursor_of(cuts);
  move_to_filament(&all, tangle->links->rows);
  SCRATCH(scratch);
  RELEASED_BY(free_chains)
  vring_chains chains = {.nodes = tangle->links->rows - all.nodes,
                         .filaments = tangle->links->filaments - all.filaments,
                         .pieces = NEW(&scratch, vring_piece, cuts->gaps.count)};
  TRY(vring_scratch_status(&scratch));
  double removed = 0;
  TRY(measure_pieces(tangle, cuts, chains.pieces, &removed));
  TRY(vring_trace_chains(tangle->domain, tangle->distance, cuts, &chains));
  *outcome = (vring_rejoining){.reconnections = (double)chains.reconnections,
                               .lost_length = removed - cuts->added_length + chains.dropped_length};

  PLACING(placing);
  TRY(vring_placing_start(team, WIDTH_OF(vring_node), chains.nodes, &placing));
  place_old_nodes(tangle, cuts, chains.pieces, &placing);
  for (int64_t j = 0; j < chains.joints.count; j++) {
    const vring_placed_node *joint = &((const vring_placed_node *)chains.joints.values)[j];
    if (vring_block_owner(team, chains.nodes, (int64_t)joint->index) == team->rank)
      vring_placing_put(&placing, (int64_t)joint->index, &joint->node);
  }
  return vring_placing_finish(&placing, nodes);
}
