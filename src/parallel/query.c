#include "parallel/query.h"

#include "parallel/exchange.h"

/* A box is asked of every rank whose stretch of the curve it meets. As boxes and ranks both follow the curve,
 * the questions are in the order of their receivers, and the answers come in the order of the boxes. */
static vring_status ask(const vring_cloud *cloud, vring_boxes boxes, vring_exchange *exchange,
                        vring_table *asked, vring_table *arrived) {
  const int shift = vring_level_shift(cloud->frame.dimension, boxes.level);
  asked->width = WIDTH_OF(vring_curve_key);
  for (int64_t b = 0; b < boxes.count; b++) {
    const int first = vring_curve_owner(exchange->team, cloud->cuts, boxes.keys[b] << shift);
    const int last = vring_curve_owner(exchange->team, cloud->cuts, ((boxes.keys[b] + 1) << shift) - 1);
    for (int r = first; r <= last; r++) {
      vring_table_push(asked, &boxes.keys[b], sizeof boxes.keys[b]);
      exchange->counts[r]++;
    }
  }
  TRY(vring_table_status(asked));
  return vring_exchange_send(exchange, asked, arrived);
}

static vring_curve_key key_in(const vring_table *questions, int64_t i) {
  vring_curve_key key = 0;
  memcpy(&key, vring_row(questions, i), sizeof key);
  return key;
}

/* The same partners as in `questions`, with the sum of the counts that go with their questions. */
static void list_answers(const vring_messages *questions, const vring_table *counts,
                         vring_messages *answers) {
  for (const vring_message *message = questions->items; message < questions->items + questions->count;
       message++) {
    double rows = 0;
    for (int64_t q = message->start; q < message->start + message->count; q++) rows += counts->values[q];
    vring_messages_add(answers, message->rank, (int64_t)rows);
  }
}

vring_status vring_query_rows(vring_team *team, const vring_cloud *cloud, vring_boxes boxes,
                              vring_table *rows, int64_t *starts) {
  EXCHANGE(exchange);
  TABLE(asked);
  TABLE(arrived);
  TRY(vring_exchange_create(team, &exchange));
  TRY(ask(cloud, boxes, &exchange, &asked, &arrived));

  TABLE(own_counts);
  TABLE(their_counts);
  vring_range *ranges = NEW(&exchange.memory, vring_range, arrived.count);
  vring_messages out = {.items = NEW(&exchange.memory, vring_message, exchange.in.count)};
  vring_messages in = {.items = NEW(&exchange.memory, vring_message, exchange.out.count)};
  TRY(vring_scratch_status(&exchange.memory));
  TRY(vring_table_create(&own_counts, 1, arrived.count));
  for (int64_t q = 0; q < arrived.count; q++) {
    ranges[q] = vring_cloud_range(cloud, boxes.level, key_in(&arrived, q));
    own_counts.values[q] = (double)(ranges[q].end - ranges[q].begin);
  }
  TRY(vring_exchange_answer(&exchange, &own_counts, &their_counts));
  list_answers(&exchange.in, &own_counts, &out);
  list_answers(&exchange.out, &their_counts, &in);

  starts[0] = 0;
  for (int64_t b = 0, q = 0; b < boxes.count; b++) {
    starts[b + 1] = starts[b];
    for (; q < asked.count && key_in(&asked, q) == boxes.keys[b]; q++)
      starts[b + 1] += (int64_t)their_counts.values[q];
  }

  TABLE(packed);
  const int width = cloud->rows.width;
  TRY(vring_table_create(&packed, width, out.rows));
  TRY(vring_table_create(rows, width, in.rows));
  for (int64_t q = 0, at = 0; q < arrived.count; q++) {
    const int64_t count = ranges[q].end - ranges[q].begin;
    memcpy(vring_row(&packed, at), vring_row(&cloud->rows, ranges[q].begin),
           (size_t)(count * width) * sizeof(double));
    at += count;
  }
  return vring_send_receive(
      team,
      &(vring_sendrecv){.out = &out, .in = &in, .from = packed.values, .to = rows->values, .width = width});
}
