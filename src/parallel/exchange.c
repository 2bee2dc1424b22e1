#include "parallel/exchange.h"

#include "base/maths.h"
#include "parallel/round.h"

vring_status vring_exchange_create(vring_team *team, vring_contacts *contacts, vring_exchange *exchange) {
  vring_exchange_free(exchange);
  vring_scratch *memory = &exchange->memory;
  exchange->team = team;
  exchange->contacts = contacts ? contacts : &team->contacts;
  exchange->counts = NEW(memory, int64_t, team->size);
  exchange->circle = team->size;
  exchange->out.items = NEW(memory, vring_parcel, team->size);
  exchange->in.items = NEW(memory, vring_parcel, team->size);

  return vring_scratch_status(memory);
}

void vring_exchange_free(vring_exchange *exchange) {
  vring_scratch_free(&exchange->memory);
  *exchange = (vring_exchange){0};
}

static bool is_needed(const vring_exchange *exchange, int rank) {
  return rank != exchange->team->rank && exchange->counts[rank] > 0;
}

/* Old contacts are kept while they are few, since patterns recur. */
static vring_status renew_contacts(const vring_exchange *exchange, int32_t *marks) {
  enum { SPARE_CONTACTS = 16 };
  vring_team *team = exchange->team;
  TIMED(team, VRING_PHASE_COMMUNICATION);
  vring_contacts *contacts = exchange->contacts;
  int needed = 0;
  int idle = 0;
  for (int r = 0; r < team->size; r++) {
    needed += is_needed(exchange, r);
    idle += contacts->told[r] && !is_needed(exchange, r);
  }

  for (int r = 0; r < team->size; r++) {
    contacts->told[r] = is_needed(exchange, r) || (contacts->told[r] && idle <= needed / 4 + SPARE_CONTACTS);
    marks[r] = contacts->told[r];
  }

  int32_t tellers = 0;
  TRY_MPI(MPI_Reduce_scatter_block(marks, &tellers, 1, MPI_INT32_T, MPI_SUM, team->comm));
  contacts->tellers = tellers;
  return VRING_OK;
}

/* Meets, and makes contacts of all ranks that are needed. */
static vring_status meet_contacts(vring_exchange *exchange) {
  vring_team *team = exchange->team;
  SCRATCH(scratch);
  int32_t *marks = NEW_UNSET(&scratch, int32_t, team->size);
  TRY(vring_scratch_status(&scratch));

  double strangers = 0;
  for (int r = 0; r < team->size; r++) strangers += is_needed(exchange, r) && !exchange->contacts->told[r];
  TRY(vring_meet(team, &strangers, 1, exchange->maxima, LENGTH(exchange->maxima)));
  return strangers > 0 ? renew_contacts(exchange, marks) : VRING_OK;
}

vring_status vring_exchange_send(vring_exchange *exchange, const vring_table *rows, vring_table *arrived) {
  vring_team *team = exchange->team;
  ROUND(round);
  TRY(vring_round_prepare(team, VRING_TAG_FIRST, rows, rows->count, &round));
  round.window = vring_message_window(exchange->circle);
  TRY(meet_contacts(exchange));

  TIMED(team, VRING_PHASE_COMMUNICATION);
  for (int r = 0; r < team->size; r++) {
    const vring_parcel parcel = {.rank = r, .start = exchange->out.rows, .count = exchange->counts[r]};
    if (exchange->contacts->told[r] || r == team->rank) vring_round_add(&round, parcel);
    vring_parcels_add(&exchange->out, r, parcel.count);
  }
  TRY(vring_round_talk(&round, exchange->contacts->tellers));
  return vring_round_finish(&round, &exchange->in, arrived);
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

/* A question is one row of no meaning, which need not be kept. */
vring_status vring_exchange_fetch(vring_exchange *exchange, const vring_table *offer, vring_table *fetched) {
  vring_team *team = exchange->team;
  const vring_table question = {.values = (double[1]){0}, .width = 1, .count = 1};
  ROUND(questions);
  ROUND(offers);
  TRY(vring_round_prepare(team, VRING_TAG_FIRST, &question, 0, &questions));
  questions.only_counts = true;
  TRY(vring_round_prepare(team, VRING_TAG_OFFER, offer, team->size * offer->count, &offers));
  TRY(meet_contacts(exchange));

  TIMED(team, VRING_PHASE_COMMUNICATION);
  int asked = 0;
  for (int r = 0; r < team->size; r++) {
    if (!exchange->contacts->told[r]) continue;
    vring_round_add(&questions, (vring_parcel){.rank = r, .count = exchange->counts[r] > 0});
    asked += exchange->counts[r] > 0;
  }
  TRY(vring_round_talk(&questions, exchange->contacts->tellers));

  for (int r = 0; r < team->size; r++)
    if (questions.heard_counts[r] > 0)
      vring_round_add(&offers, (vring_parcel){.rank = r, .count = offer->count});
  TRY(vring_round_talk(&offers, asked));
  return vring_round_finish(&offers, &exchange->in, fetched);
}
