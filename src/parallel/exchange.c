#include "parallel/exchange.h"

#include <limits.h>

#include "base/maths.h"

vring_status vring_exchange_create(vring_team *team, vring_contacts *contacts, vring_exchange *exchange) {
  vring_exchange_free(exchange);
  vring_scratch *memory = &exchange->memory;
  exchange->team = team;
  exchange->contacts = contacts ? contacts : &team->contacts;
  exchange->counts = NEW(memory, int64_t, team->size);
  exchange->expected = NEW(memory, bool, team->size);
  exchange->out.items = NEW(memory, vring_parcel, team->size);
  exchange->in.items = NEW(memory, vring_parcel, team->size);
  exchange->announced = NEW(memory, int64_t, team->size);
  exchange->requests = NEW(memory, MPI_Request, team->size);
  return vring_scratch_status(memory);
}

void vring_exchange_free(vring_exchange *exchange) {
  vring_scratch_free(&exchange->memory);
  *exchange = (vring_exchange){0};
}

static bool is_needed(const vring_exchange *exchange, int rank) {
  return rank != exchange->team->rank && (exchange->counts[rank] > 0 || exchange->expected[rank]);
}

/* Old contacts are kept while they are few, since patterns recur. */
static vring_status renew_contacts(vring_exchange *exchange) {
  enum { SPARE_CONTACTS = 16 };
  vring_team *team = exchange->team;
  vring_contacts *contacts = exchange->contacts;
  int needed = 0;
  int idle = 0;
  for (int r = 0; r < team->size; r++) {
    needed += is_needed(exchange, r);
    idle += contacts->told[r] && !is_needed(exchange, r);
  }

  int64_t *marks = exchange->announced;
  for (int r = 0; r < team->size; r++) {
    contacts->told[r] = is_needed(exchange, r) || (contacts->told[r] && idle <= needed / 4 + SPARE_CONTACTS);
    marks[r] = contacts->told[r];
  }

  int64_t tellers = 0;
  TRY_MPI(MPI_Reduce_scatter_block(marks, &tellers, 1, MPI_INT64_T, MPI_SUM, team->comm));
  contacts->tellers = (int)tellers;
  return VRING_OK;
}

static vring_status wait_for_requests(const vring_exchange *exchange, int count) {
  for (int i = 0; i < count; i++) TRY_MPI(MPI_Wait(&exchange->requests[i], MPI_STATUS_IGNORE));
  return VRING_OK;
}

/* Meets, and sets `announced` to the count that each rank has for this one. */
static vring_status announce_counts(vring_exchange *exchange) {
  vring_team *team = exchange->team;
  const vring_contacts *contacts = exchange->contacts;
  double strangers = 0;
  for (int r = 0; r < team->size; r++) strangers += is_needed(exchange, r) && !contacts->told[r];
  TRY(vring_meet(team, &strangers, 1, exchange->maxima, LENGTH(exchange->maxima)));

  TIMED(team, VRING_PHASE_COMMUNICATION);
  if (strangers > 0) TRY(renew_contacts(exchange));

  int sent = 0;
  for (int r = 0; r < team->size; r++) {
    exchange->announced[r] = r == team->rank ? exchange->counts[r] : 0;
    if (contacts->told[r])
      TRY_MPI(MPI_Issend(&exchange->counts[r], 1, MPI_INT64_T, r, VRING_TAG_COUNT, team->comm,
                         &exchange->requests[sent++]));
  }
  for (int heard = 0; heard < contacts->tellers; heard++) {
    int64_t count = 0;
    MPI_Status message;
    TRY_MPI(MPI_Recv(&count, 1, MPI_INT64_T, MPI_ANY_SOURCE, VRING_TAG_COUNT, team->comm, &message));
    exchange->announced[message.MPI_SOURCE] = count;
  }
  return wait_for_requests(exchange, sent);
}

static void list_parcels(const vring_team *team, const int64_t *counts, vring_parcels *parcels) {
  *parcels = (vring_parcels){.items = parcels->items};
  for (int r = 0; r < team->size; r++) vring_parcels_add(parcels, r, counts[r]);
}

/* A rank with no room for the rows still takes and drops them, so that its partners get to the next meeting.
 */
static vring_status move_rows(const vring_exchange *exchange, vring_transit *transit, const vring_table *rows,
                              vring_table *arrived) {
  TABLE(room);
  const vring_status status = exchange->in.rows > INT_MAX
                                  ? FAIL("a rank needs over 2^31 rows; use more ranks")
                                  : vring_table_create_unset(&room, rows->width, exchange->in.rows);
  const vring_shipment shipment = {.out = &exchange->out,
                                   .in = &exchange->in,
                                   .from = rows->values,
                                   .to = room.values,
                                   .width = rows->width};
  TRY(vring_transit_start(transit, &shipment));
  TRY(vring_transit_finish(transit));
  vring_table_move(arrived, &room);
  return status;
}

vring_status vring_exchange_send(vring_exchange *exchange, const vring_table *rows, vring_table *arrived) {
  vring_team *team = exchange->team;
  TRANSIT(transit);
  list_parcels(team, exchange->counts, &exchange->out);
  TRY(vring_transit_reserve(team, exchange->out.count, rows->count * rows->width, &transit));

  TRY(announce_counts(exchange));
  list_parcels(team, exchange->announced, &exchange->in);
  return move_rows(exchange, &transit, rows, arrived);
}

vring_status vring_exchange_answer(const vring_exchange *exchange, const vring_table *answers,
                                   vring_table *returned) {
  TABLE(room);
  TRY(vring_table_create_unset(&room, answers->width, exchange->out.rows));
  const vring_shipment shipment = {.out = &exchange->in,
                                   .in = &exchange->out,
                                   .from = answers->values,
                                   .to = room.values,
                                   .width = room.width};
  TRY(vring_ship(exchange->team, &shipment));
  vring_table_move(returned, &room);
  return VRING_OK;
}

/* Tells the ranks that asked how long the offer is, and hears the same from those that this one asked. */
static vring_status announce_offers(vring_exchange *exchange, const int64_t *length) {
  vring_team *team = exchange->team;
  TIMED(team, VRING_PHASE_COMMUNICATION);
  int sent = 0;
  for (int r = 0; r < team->size; r++) {
    if (exchange->announced[r] == 0) continue;
    TRY_MPI(MPI_Issend(length, 1, MPI_INT64_T, r, VRING_TAG_SIZE, team->comm, &exchange->requests[sent++]));
    vring_parcels_add(&exchange->out, r, *length);
  }
  for (int p = 0; p < exchange->out.count; p++) exchange->out.items[p].start = 0;

  for (int r = 0; r < team->size; r++) {
    if (exchange->counts[r] == 0) continue;
    int64_t theirs = 0;
    TRY_MPI(MPI_Recv(&theirs, 1, MPI_INT64_T, r, VRING_TAG_SIZE, team->comm, MPI_STATUS_IGNORE));
    vring_parcels_add(&exchange->in, r, theirs);
  }
  return wait_for_requests(exchange, sent);
}

vring_status vring_exchange_fetch(vring_exchange *exchange, const vring_table *offer, vring_table *fetched) {
  vring_team *team = exchange->team;
  TRANSIT(transit);
  TRY(vring_transit_reserve(team, team->size, team->size * offer->count * offer->width, &transit));

  TRY(announce_counts(exchange));
  TRY(announce_offers(exchange, &offer->count));
  return move_rows(exchange, &transit, offer, fetched);
}
