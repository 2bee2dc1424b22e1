#include "elements/filaments/reconnect/reconnect.h"

#include <stdlib.h>

#include "base/maths.h"
#include "elements/filaments/reconnect/rejoin.h"
#include "elements/filaments/state.h"

/* That every rank learns of in a step. They and their segments then take up to 110 MB. */
enum { MOST_CONTACTS = 1 << 18 };

static vring_contact *contacts_in(const vring_table *table) { return (vring_contact *)table->values; }

/* Keeps those of some runs of nodes, and of other runs at the next step. */
static vring_status thin_out(vring_flow *flow, vring_table *contacts) {
  enum { NODES_IN_RUN = 1024 };
  const uint64_t one_in = (uint64_t)(2 * (contacts->total / MOST_CONTACTS));
  int64_t kept = 0;
  for (int64_t c = 0; c < contacts->count; c++) {
    const vring_contact *contact = &contacts_in(contacts)[c];
    const uint64_t turn = scramble((uint64_t)contact->index / NODES_IN_RUN) + (uint64_t)flow->step;
    if (turn % one_in == 0) contacts_in(contacts)[kept++] = *contact;
  }
  contacts->count = kept;
  vring_warn(&flow->notices,
             "over %d segments touch other strands at once, so some wait for a later step to reconnect; make "
             "reconnect.distance or the step smaller.",
             MOST_CONTACTS);
  return vring_table_commit(flow->team, contacts);
}

/* Gives every rank all contacts. Each number is set on one rank and 0 on the others, so its sum is exact. */
static vring_status share_contacts(vring_flow *flow, vring_table *contacts) {
  TRY(vring_table_commit(flow->team, contacts));
  if (contacts->total > MOST_CONTACTS) TRY(thin_out(flow, contacts));
  if (contacts->total == 0) return VRING_OK;

  TABLE(all);
  TRY(vring_table_create(&all, contacts->width, contacts->total));
  memcpy(vring_row(&all, contacts->first), contacts->values, (size_t)contacts->count * sizeof(vring_contact));
  TRY(vring_sum(flow->team, all.values, (int)all.count * all.width));
  vring_table_move(contacts, &all);
  return VRING_OK;
}

/* The indices that the contacts name, sorted and distinct. */
static vring_status list_named(const vring_table *contacts, vring_table *named) {
  TRY(vring_table_create(named, 1, 2 * contacts->count));
  for (int64_t c = 0; c < contacts->count; c++) {
    const vring_contact *contact = &contacts_in(contacts)[c];
    named->values[2 * c] = contact->index;
    named->values[2 * c + 1] = contact->kind == VRING_TOUCHES_STRAND ? contact->partner : contact->index;
  }
  qsort(named->values, (size_t)named->count, sizeof(double), by_first_real);
  int64_t kept = 0;
  for (int64_t n = 0; n < named->count; n++)
    if (kept == 0 || named->values[n] != named->values[kept - 1]) named->values[kept++] = named->values[n];
  named->count = kept;
  return VRING_OK;
}

/* `spans` are NULL unless the segments are chords. */
static vring_status share_segments(const vring_tangle *tangle, const vring_chord_span *spans,
                                   const vring_table *contacts, vring_table *segments) {
  const int64_t first_row = tangle->links->first_row;
  TABLE(named);
  TRY(list_named(contacts, &named));
  TRY(vring_table_create(segments, WIDTH_OF(vring_shared_segment), named.count));

  int64_t n = 0;
  while (n < named.count && named.values[n] < (double)first_row) n++;
  for (vring_part part = {0}; vring_next_part(tangle->nodes, tangle->links, &part);) {
    for (; n < named.count && named.values[n] < (double)(first_row + part.end); n++) {
      const int64_t row = (int64_t)named.values[n] - first_row;
      vring_shared_segment *segment = &((vring_shared_segment *)segments->values)[n];
      *segment = (vring_shared_segment){.index = named.values[n],
                                        .first = (double)part.first,
                                        .count = (double)part.count,
                                        .node = vring_nodes(tangle->nodes)[row]};
      const double place = (double)(row + part.offset);
      segment->span =
          spans ? spans[row] : (vring_chord_span){segment->first, segment->count, place, place + 1};
      vring_copy_row(segment->end, vring_row(tangle->ends, row), 3);
    }
  }
  return vring_sum(tangle->team, segments->values, (int)segments->count * segments->width);
}

/* Gives every rank all contacts, and the segments that they name. */
static vring_status search(vring_flow *flow, const vring_tangle *tangle, vring_table *contacts,
                           vring_table *segments) {
  enum { CHORDS_IN_DISTANCE = 32, MOST_SHORT_SEGMENTS = 256 }; /* so few are not worth the messages */
  const double chord_length = tangle->distance / CHORDS_IN_DISTANCE;
  vring_extent extent;
  TRY(vring_measure_extent(tangle, chord_length, &extent));
  RELEASED_BY(vring_chords_free) vring_chords chords = {0};
  vring_tangle searched = *tangle;
  if (extent.short_segments > MOST_SHORT_SEGMENTS) {
    TRY(vring_chords_create(tangle, chord_length, &chords));
    searched.nodes = &chords.nodes;
    searched.ends = &chords.ends;
    searched.links = &chords.links;
  }

  TRY(vring_find_contacts(&searched, &extent, contacts));
  TRY(share_contacts(flow, contacts));
  if (contacts->count == 0) return VRING_OK;
  return share_segments(&searched, (const vring_chord_span *)chords.spans.values, contacts, segments);
}

static void free_cuts(vring_cuts *cuts) { vring_table_free(&cuts->gaps); }

vring_status vring_reconnect(vring_flow *flow) {
  vring_filament_state *state = vring_filament_state_of(flow);
  vring_table *nodes = &flow->rows[VRING_ELEMENTS];
  TABLE(ends);
  TRY(vring_segment_ends(flow->team, nodes, &state->links, &ends));
  const vring_tangle tangle = {.team = flow->team,
                               .domain = &flow->settings->field.domain,
                               .distance = flow->settings->reconnect.distance,
                               .nodes = nodes,
                               .ends = &ends,
                               .links = &state->links};

  TABLE(contacts);
  TABLE(segments);
  TRY(search(flow, &tangle, &contacts, &segments));
  if (contacts.count == 0) return VRING_OK;

  RELEASED_BY(free_cuts) vring_cuts cuts = {0};
  TRY(vring_choose_cuts(tangle.domain, tangle.distance, &segments, &contacts, &cuts));
  if (cuts.unequal[0] > 0)
    vring_flow_lose(
        flow,
        "strands of unequal circulation, %g and %g, have met, and only those within %g%% of each other "
        "can reconnect; make each vortex of filaments of one circulation, or use viscous particles",
        cuts.unequal[0], cuts.unequal[1], 100 * VRING_CIRCULATION_TOLERANCE);
  if (cuts.gaps.count == 0) return VRING_OK;

  vring_rejoining outcome;
  TRY(vring_rejoin(&tangle, &cuts, nodes, &outcome));
  vring_flow_touch(flow);
  state->lasting.reconnections += outcome.reconnections;
  state->lasting.lost_length += outcome.lost_length;
  if (nodes->total == 0) {
    flow->lasting.exhausted = 1;
    vring_note(&flow->notices, "by t = %g reconnection has left no filament, so the run ends there.",
               flow->time);
  }
  return vring_links_create(flow->team, nodes, &state->links);
}
