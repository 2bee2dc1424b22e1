/* At each turn a rank sums the blocks that it holds, while it passes them on and receives the next.
 *
 * A turn for a small block would cost more in latency than in pairs. So a rank keeps what it gets, and the
 * blocks of a turn double, as in Bruck's allgather, until they are large enough. They then go round together,
 * that many ranks at a time.
 *
 * A GPU keeps the targets and their sums through the whole pass, and sums the blocks that have come while the
 * next ones travel.
 */
#include "base/maths.h"
#include "kernels/gpu/all_pairs.h"
#include "parallel/messages.h"
#include "velocity/direct/direct.h"
#include "velocity/sources/batches.h"
#include "velocity/sources/segment.h"

enum { ROWS_IN_TURN = 1024 }; /* at least, as far as the ranks allow */

typedef struct {
  vring_comm *comm;
  const int64_t *counts; /* the rows of each rank's block */
  const vring_pair_sum *sum;
  bool has_polylines;
  const vring_table *targets;
  vring_table *results;
  vring_table segments; /* space for the sources of polylines */
  vring_all_pairs on_gpu;
} ring;

static void free_ring(ring *pass) {
  vring_table_free(&pass->segments);
  vring_all_pairs_free(&pass->on_gpu);
}

static int rank_after(const vring_comm *comm, int distance) {
  return (int)wrap_index(comm->rank + distance, comm->size);
}

/* In `count` blocks, from that of the rank `distance` ahead on. */
static int64_t rows_in_blocks(const ring *pass, int distance, int count) {
  int64_t rows = 0;
  for (int b = 0; b < count; b++) rows += pass->counts[rank_after(pass->comm, distance + b)];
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

/* Sums the blocks while `requests` are under way. With few targets that is over before a pause would pay. */
static vring_status sum_blocks(ring *pass, const vring_table *blocks, vring_requests *requests) {
  const vring_table *targets = pass->targets;
  if (pass->has_polylines) cut_into_segments(blocks, &pass->segments);
  const vring_table *sources = pass->has_polylines ? &pass->segments : blocks;
  if (pass->sum->gpu) return vring_all_pairs_add(&pass->on_gpu, sources->values, sources->count);

  const int64_t batch = (int64_t)pass->comm->threads * 4 * VRING_TARGET_BATCH;
  for (int64_t i = 0, end = 0; i < targets->count; i = end) {
    if (i > 0) TRY(vring_requests_advance(requests));
    end = vring_requests_advances(requests) > 0 ? min64(i + batch, targets->count) : targets->count;
    TRY(vring_sum_all_pairs(pass->comm, pass->sum, sources, vring_row(targets, i), end - i,
                            vring_row(pass->results, i)));
  }
  return VRING_OK;
}

/* The blocks that a rank passes on at a turn: `hop` of them, from that of the rank `distance` ahead on. */
typedef struct {
  int distance, hop;
  double *values;
} bundle;

/* Sums `unsummed` while the next bundle arrives at `room`, which it then becomes. The last may have fewer
 * blocks. */
static vring_status take_turn(ring *pass, bundle held, double *room, vring_table *unsummed) {
  vring_comm *comm = pass->comm;
  const int blocks = (int)min64(held.hop, comm->size - held.distance - held.hop);
  vring_messages out = {.items = (vring_message[1]){{0}}};
  vring_messages in = {.items = (vring_message[1]){{0}}};
  vring_messages_add(&out, rank_after(comm, -held.hop), rows_in_blocks(pass, held.distance, blocks));
  vring_messages_add(&in, rank_after(comm, held.hop), rows_in_blocks(pass, held.distance + held.hop, blocks));

  REQUESTS(requests);
  const vring_sendrecv messages = {.out = &out,
                                   .in = &in,
                                   .from = held.values,
                                   .to = room,
                                   .width = unsummed->width,
                                   .tag = VRING_TAG_RING};
  TRY(vring_requests_start(comm, &messages, &requests));
  TRY(sum_blocks(pass, unsummed, &requests));
  *unsummed = (vring_table){.values = room, .count = in.rows, .width = unsummed->width};
  return vring_requests_wait(&requests);
}

static vring_status go_round(ring *pass, const vring_table *own) {
  vring_comm *comm = pass->comm;
  int64_t largest = 1;
  for (int r = 0; r < comm->size; r++) largest = max64(largest, pass->counts[r]);
  int longest_hop = 1;
  while (longest_hop * largest < ROWS_IN_TURN && longest_hop < comm->size) longest_hop *= 2;

  const int64_t rows = longest_hop * largest;
  SCRATCH(scratch);
  double *buffers[2] = {NEW_UNSET(&scratch, double, comm->size > 1 ? rows * own->width : 0),
                        NEW_UNSET(&scratch, double, comm->size > 2 ? rows * own->width : 0)};
  TRY(vring_scratch_status(&scratch));
  TRY(vring_table_create_unset(&pass->segments, pass->sum->source_width, pass->has_polylines ? rows : 0));

  vring_table unsummed = *own;
  bundle held = {.hop = 1, .values = own->values};
  if (longest_hop > 1) held.values = buffers[0];
  for (int64_t i = 0; i < own->count * own->width && longest_hop > 1; i++) held.values[i] = own->values[i];
  for (; held.hop < longest_hop; held.hop *= 2)
    TRY(take_turn(pass, held, held.values + rows_in_blocks(pass, 0, held.hop) * own->width, &unsummed));
  for (; held.distance + held.hop < comm->size; held.distance += held.hop) {
    TRY(take_turn(pass, held, buffers[held.values == buffers[0]], &unsummed));
    held.values = unsummed.values;
  }
  return sum_blocks(pass, &unsummed, &(vring_requests){0});
}

static vring_status sum_ring(ring *pass, const vring_table *own) {
  const vring_pair_sum *sum = pass->sum;
  if (!sum->gpu) return go_round(pass, own);
  const double start = MPI_Wtime();
  TRY(vring_all_pairs_start(sum, pass->targets->values, pass->targets->count,
                            rows_in_blocks(pass, 0, pass->comm->size), &pass->on_gpu));
  TRY(go_round(pass, own));
  TRY(vring_all_pairs_finish(&pass->on_gpu, pass->results->values));
  pass->comm->pair_seconds += MPI_Wtime() - start;
  return VRING_OK;
}

vring_status vring_ring_pass(vring_comm *comm, const vring_pair_sum *sum, const vring_table *sources,
                             const vring_table *targets, vring_table *results) {
  TABLE(wide_sources);
  TABLE(wide_targets);
  TRY(vring_rows_for_loop(comm, sum, sources, &wide_sources, &sources));
  TRY(vring_rows_for_loop(comm, sum, targets, &wide_targets, &targets));
  TRY(vring_allgather_count(comm, sources->count));
  RELEASED_BY(free_ring)
  ring pass = {.comm = comm, .counts = comm->counts, .sum = sum, .targets = targets, .results = results};
  return sum_ring(&pass, sources);
}

vring_status vring_ring_pass_of_polylines(vring_comm *comm, const vring_pair_sum *sum,
                                          const vring_table *polylines, const int64_t *counts,
                                          const vring_table *targets, vring_table *results) {
  RELEASED_BY(free_ring)
  ring pass = {.comm = comm,
               .counts = counts,
               .sum = sum,
               .has_polylines = true,
               .targets = targets,
               .results = results};
  return sum_ring(&pass, polylines);
}
