/* At each turn a rank sums the blocks that it holds, while it passes them on and receives the next.
 *
 * A turn for a small block would cost more in latency than in pairs. So a rank first gathers the blocks of
 * the `stride` ranks from itself on, and these go round together, that many ranks at a time. */
#include "base/maths.h"
#include "parallel/messages.h"
#include "velocity/batches.h"
#include "velocity/direct/direct.h"
#include "velocity/segment.h"

enum { ROWS_IN_TURN = 1024 }; /* at least, as far as the ranks allow */

typedef struct {
  vring_team *team; /* whose counts are the rows of each block */
  const vring_pair_sum *sum;
  bool has_polylines;
  int stride;
  const vring_table *targets;
  vring_table *results;
  vring_table segments; /* room for the sources of polylines */
} ring;

static void free_ring(ring *pass) { vring_table_free(&pass->segments); }

static int rank_after(const vring_team *team, int distance) {
  return (int)wrap_index(team->rank + distance, team->size);
}

/* In `count` blocks, from that of the rank `distance` ahead on. */
static int64_t rows_in_blocks(const vring_team *team, int distance, int count) {
  int64_t rows = 0;
  for (int b = 0; b < count; b++) rows += team->counts[rank_after(team, distance + b)];
  return rows;
}

static void cut_into_segments(const vring_table *polylines, vring_table *sources) {
  sources->count = 0;
  for (int64_t row = 0; row < polylines->count; row++) {
    const vring_polyline_header header = *(const vring_polyline_header *)vring_row(polylines, row++);
    for (const int64_t last = row + (int64_t)header.segments; row < last; row++)
      vring_segment_source(vring_row(polylines, row), vring_row(polylines, row + 1), header.circulation,
                           vring_row(sources, sources->count++));
  }
}

/* Sums the blocks while `requests` are under way. With few targets that is over before testing would pay. */
static vring_status sum_blocks(ring *pass, const vring_table *blocks, vring_requests *requests) {
  const vring_table *targets = pass->targets;
  if (pass->has_polylines) cut_into_segments(blocks, &pass->segments);
  const vring_table *sources = pass->has_polylines ? &pass->segments : blocks;
  const int64_t batch = (int64_t)pass->team->threads * 4 * VRING_TARGET_BATCH;
  for (int64_t i = 0, end = 0; i < targets->count; i = end) {
    if (i > 0) TRY(vring_requests_test(requests));
    end = vring_requests_tests_needed(requests) > 0 ? min64(i + batch, targets->count) : targets->count;
    vring_sum_all_pairs(pass->team, pass->sum, sources, vring_row(targets, i), end - i,
                        vring_row(pass->results, i));
  }
  return vring_requests_wait(requests);
}

/* Sets `blocks`, which has room, to those of the first turn. */
static vring_status gather_first_blocks(const ring *pass, const vring_table *own, vring_table *blocks) {
  vring_team *team = pass->team;
  SCRATCH(scratch);
  vring_messages out = {.items = NEW(&scratch, vring_message, pass->stride)};
  vring_messages in = {.items = NEW(&scratch, vring_message, pass->stride)};
  TRY(vring_scratch_status(&scratch));
  for (int b = 0; b < pass->stride; b++) {
    vring_messages_add(&in, rank_after(team, b), team->counts[rank_after(team, b)]);
    if (own->count > 0)
      out.items[out.count++] = (vring_message){.rank = rank_after(team, -b), .count = own->count};
  }
  vring_messages_sort(&out);
  vring_messages_sort(&in);
  blocks->count = in.rows;
  return vring_send_receive(team, &(vring_sendrecv){.out = &out,
                                                    .in = &in,
                                                    .from = own->values,
                                                    .to = blocks->values,
                                                    .width = own->width,
                                                    .tag = VRING_TAG_RING});
}

/* Sums `held`, which starts with the block `distance` ahead, and fills `next`. The last turn may need fewer
 * blocks than the others. */
static vring_status take_turn(ring *pass, int distance, const vring_table *held, vring_table *next) {
  vring_team *team = pass->team;
  const int blocks = (int)min64(pass->stride, team->size - distance - pass->stride);
  vring_messages out = {.items = (vring_message[1]){{0}}};
  vring_messages in = {.items = (vring_message[1]){{0}}};
  vring_messages_add(&out, rank_after(team, -pass->stride), rows_in_blocks(team, distance, blocks));
  vring_messages_add(&in, rank_after(team, pass->stride),
                     rows_in_blocks(team, distance + pass->stride, blocks));
  next->count = in.rows;

  REQUESTS(requests);
  const vring_sendrecv messages = {.out = &out,
                                   .in = &in,
                                   .from = held->values,
                                   .to = next->values,
                                   .width = held->width,
                                   .tag = VRING_TAG_RING};
  TRY(vring_requests_start(team, &messages, &requests));
  return sum_blocks(pass, held, &requests);
}

static vring_status go_round(ring *pass, const vring_table *own) {
  vring_team *team = pass->team;
  TRY(vring_allgather_count(team, own->count));
  int64_t largest = 1;
  for (int r = 0; r < team->size; r++) largest = max64(largest, team->counts[r]);
  pass->stride = (int)min64((ROWS_IN_TURN + largest - 1) / largest, team->size);

  const int64_t room = pass->stride * largest;
  TABLE(one);
  TABLE(other);
  vring_table *buffers[2] = {&one, &other};
  TRY(vring_table_create_unset(&one, own->width, team->size > 1 ? room : 0));
  TRY(vring_table_create_unset(&other, own->width, team->size > 2 || pass->stride > 1 ? room : 0));
  TRY(vring_table_create_unset(&pass->segments, pass->sum->source_width, pass->has_polylines ? room : 0));

  const vring_table *held = pass->stride > 1 ? &other : own;
  if (pass->stride > 1) TRY(gather_first_blocks(pass, own, &other));
  for (int turn = 0; turn * pass->stride < team->size; turn++) {
    TRY(take_turn(pass, turn * pass->stride, held, buffers[turn % 2]));
    held = buffers[turn % 2];
  }
  return VRING_OK;
}

vring_status vring_ring_pass(vring_team *team, const vring_pair_sum *sum, const vring_table *sources,
                             const vring_table *targets, vring_table *results) {
  TABLE(wide_sources);
  TABLE(wide_targets);
  TRY(vring_rows_for_loop(team, sum, sources, &wide_sources, &sources));
  TRY(vring_rows_for_loop(team, sum, targets, &wide_targets, &targets));
  RELEASED_BY(free_ring) ring pass = {.team = team, .sum = sum, .targets = targets, .results = results};
  return go_round(&pass, sources);
}

vring_status vring_ring_pass_of_polylines(vring_team *team, const vring_pair_sum *sum,
                                          const vring_table *polylines, const vring_table *targets,
                                          vring_table *results) {
  RELEASED_BY(free_ring)
  ring pass = {.team = team, .sum = sum, .has_polylines = true, .targets = targets, .results = results};
  return go_round(&pass, polylines);
}
