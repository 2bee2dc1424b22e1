#include "parallel/exchange.h"

#include <stdlib.h>

vring_status vring_exchange_create(vring_comm *comm, vring_exchange *exchange) {
  vring_exchange_free(exchange);
  exchange->comm = comm;
  exchange->counts = NEW(&exchange->memory, int64_t, comm->size);
  return vring_scratch_status(&exchange->memory);
}

void vring_exchange_free(vring_exchange *exchange) {
  vring_scratch_free(&exchange->memory);
  *exchange = (vring_exchange){0};
}

/* Lists `out`, and counts the other ranks that will send to this one. */
static vring_status count_senders(vring_exchange *exchange, int *senders) {
  vring_comm *comm = exchange->comm;
  SCRATCH(scratch);
  vring_scatter_entry *entries = NEW_UNSET(&scratch, vring_scatter_entry, comm->size);
  TRY(vring_scratch_status(&scratch));
  int receivers = 0;
  for (int r = 0; r < comm->size; r++) {
    receivers += exchange->counts[r] > 0;
    entries[r].sum = r != comm->rank && exchange->counts[r] > 0;
    memcpy(entries[r].maxima, exchange->maxima, sizeof exchange->maxima);
  }
  exchange->out.items = NEW(&exchange->memory, vring_message, receivers);
  TRY(vring_scratch_status(&exchange->memory));
  for (int r = 0; r < comm->size; r++) vring_messages_add(&exchange->out, r, exchange->counts[r]);

  vring_scatter_entry own;
  TRY(vring_reduce_scatter(comm, entries, &own));
  memcpy(exchange->maxima, own.maxima, sizeof own.maxima);
  *senders = own.sum;
  return VRING_OK;
}

static int by_rank(const void *a, const void *b) {
  return ((const vring_message *)a)->rank - ((const vring_message *)b)->rank;
}

/* Sets `out` and `in`. No count of the next exchange can be taken for one of these, since its collective
 * ends on no rank before all have left this function. */
static vring_status exchange_counts(vring_exchange *exchange) {
  vring_comm *comm = exchange->comm;
  TIMED(comm, VRING_PHASE_COMMUNICATION);
  int senders = 0;
  TRY(count_senders(exchange, &senders));
  SCRATCH(scratch);
  MPI_Request *requests = NEW_UNSET(&scratch, MPI_Request, senders + exchange->out.count);
  MPI_Status *statuses = NEW_UNSET(&scratch, MPI_Status, senders + exchange->out.count);
  vring_message *in = NEW(&exchange->memory, vring_message, senders + 1);
  TRY(vring_scratch_status(&scratch));
  TRY(vring_scratch_status(&exchange->memory));

  int posted = 0;
  for (; posted < senders; posted++)
    TRY_MPI(MPI_Irecv(&in[posted].count, 1, MPI_INT64_T, MPI_ANY_SOURCE, VRING_TAG_COUNT, comm->mpi,
                      &requests[posted]));
  for (const vring_message *out = exchange->out.items; out < exchange->out.items + exchange->out.count;
       out++) {
    const vring_message_address to = {
        .rank = out->rank, .tag = VRING_TAG_COUNT, .among = exchange->out.count};
    if (out->rank != comm->rank)
      TRY(vring_post_send(comm, &out->count, 1, MPI_INT64_T, to, &requests[posted++]));
  }
  if (posted > 0) TRY_MPI(MPI_Waitall(posted, requests, statuses));

  for (int s = 0; s < senders; s++) in[s].rank = statuses[s].MPI_SOURCE;
  in[senders] = (vring_message){.rank = comm->rank, .count = exchange->counts[comm->rank]};
  qsort(in, (size_t)senders + 1, sizeof *in, by_rank);
  exchange->in.items = in;
  for (int s = 0; s <= senders; s++) vring_messages_add(&exchange->in, in[s].rank, in[s].count);
  return VRING_OK;
}

static vring_status move_rows(vring_comm *comm, const vring_messages *out, const vring_messages *in,
                              const vring_table *rows, vring_table *arrived) {
  if (in->rows > INT32_MAX) return FATAL("a rank needs over 2^31 rows; use more ranks");
  TABLE(room);
  REQUESTS(requests);
  TRY(vring_table_create_unset(&room, rows->width, in->rows));
  const vring_sendrecv messages = {
      .out = out, .in = in, .from = rows->values, .to = room.values, .width = rows->width};
  TRY(vring_requests_start(comm, &messages, &requests));
  TRY(vring_requests_wait(&requests));
  vring_table_move(arrived, &room);
  return VRING_OK;
}

vring_status vring_exchange_send(vring_exchange *exchange, const vring_table *rows, vring_table *arrived) {
  TRY(exchange_counts(exchange));
  return move_rows(exchange->comm, &exchange->out, &exchange->in, rows, arrived);
}

vring_status vring_exchange_answer(const vring_exchange *exchange, const vring_table *answers,
                                   vring_table *returned) {
  TRY(vring_agree_outside_step(exchange->comm));
  return move_rows(exchange->comm, &exchange->in, &exchange->out, answers, returned);
}

vring_status vring_exchange_repeat(const vring_exchange *exchange, const vring_table *rows,
                                   vring_table *arrived) {
  TRY(vring_agree_outside_step(exchange->comm));
  return move_rows(exchange->comm, &exchange->out, &exchange->in, rows, arrived);
}

/* The counts serve as questions. Each gets two answers: the offer's length, and the offer. */
vring_status vring_exchange_fetch(vring_exchange *exchange, const vring_table *offer, vring_table *fetched) {
  TRY(exchange_counts(exchange));
  vring_messages askers = exchange->in;
  vring_messages asked = exchange->out;
  TABLE(lengths);
  for (int m = 0; m < askers.count; m++) askers.items[m].start = 0;
  const vring_table length = {.values = (double[]){(double)offer->count}, .width = 1};
  TRY(move_rows(exchange->comm, &askers, &asked, &length, &lengths));

  for (int m = 0; m < askers.count; m++) askers.items[m].count = offer->count;
  if (offer->count == 0) askers.count = 0;
  exchange->in = (vring_messages){.items = asked.items};
  for (int m = 0; m < asked.count; m++)
    vring_messages_add(&exchange->in, asked.items[m].rank, (int64_t)lengths.values[m]);
  exchange->out = askers;
  return move_rows(exchange->comm, &exchange->out, &exchange->in, offer, fetched);
}
