#include "parallel/round.h"

#include "base/maths.h"

/* The most doubles in a first message. The team's sink has room for a window of those. */
enum { SHORT_PARCEL = VRING_LONGEST_MESSAGE / VRING_AWAITED_MESSAGES };

vring_status vring_round_prepare(vring_team *team, vring_tag tag, const vring_table *rows, int64_t most_rows,
                                 vring_round *round) {
  *round = (vring_round){.team = team,
                         .tag = tag,
                         .window = vring_message_window(team->size),
                         .rows = rows,
                         .kept.width = rows->width};
  vring_scratch *memory = &round->memory;
  round->out.items = NEW_UNSET(memory, vring_parcel, team->size);
  round->sent_counts = NEW_UNSET(memory, int32_t, team->size);
  round->heard_counts = NEW(memory, int32_t, team->size);
  round->kept_at = NEW_UNSET(memory, int64_t, team->size);
  round->requests = NEW_UNSET(memory, MPI_Request, team->size);
  round->long_in.items = NEW_UNSET(memory, vring_parcel, team->size);
  TRY(vring_scratch_status(memory));
  return vring_transit_reserve(team, team->size, most_rows * rows->width, &round->transit);
}

void vring_round_free(vring_round *round) {
  vring_transit_free(&round->transit);
  vring_table_free(&round->kept);
  vring_scratch_free(&round->memory);
}

static bool is_short(const vring_round *round, const vring_parcel *parcel) {
  return parcel->count == 0 ||
         (parcel->rank != round->team->rank && parcel->count * round->rows->width <= SHORT_PARCEL);
}

/* A count has 4 bytes, which tells it from any number of doubles. */
static vring_status send_first(vring_round *round, const vring_parcel *parcel, MPI_Request *request) {
  vring_team *team = round->team;
  round->sent_counts[parcel->rank] = (int32_t)parcel->count;
  const void *data = &round->sent_counts[parcel->rank];
  size_t bytes = sizeof(int32_t);
  if (is_short(round, parcel) && parcel->count > 0) {
    data = vring_row(round->rows, parcel->start);
    bytes = (size_t)(parcel->count * round->rows->width) * sizeof(double);
  }
  TRY_MPI(MPI_Issend(data, (int)bytes, MPI_BYTE, parcel->rank, (int)round->tag, team->comm, request));
  team->bytes_sent += (double)bytes;
  return VRING_OK;
}

static vring_status keep_first(vring_round *round, const MPI_Status *message, const double *data) {
  int bytes = 0;
  TRY_MPI(MPI_Get_count(message, MPI_BYTE, &bytes));
  int32_t *count = &round->heard_counts[message->MPI_SOURCE];
  if (bytes == sizeof *count) {
    memcpy(count, data, sizeof *count);
    return VRING_OK;
  }

  vring_table *kept = &round->kept;
  *count = bytes / (int)sizeof(double) / kept->width;
  if (round->only_counts) return VRING_OK;
  round->kept_at[message->MPI_SOURCE] = kept->count;
  if (kept->count + *count > kept->capacity) vring_table_reserve(kept, 2 * (kept->count + *count));
  if (kept->failed) return VRING_OK;
  memcpy(vring_row(kept, kept->count), data, (size_t)bytes);
  kept->count += *count;
  return VRING_OK;
}

/* Half of the window is awaited at a time, while the other half fills. */
static vring_status hear_firsts(vring_round *round, int senders) {
  const vring_team *team = round->team;
  const int window = round->window;
  MPI_Request awaited[VRING_AWAITED_MESSAGES];
  for (int posted = 0, heard = 0; heard < senders;) {
    for (; posted < senders && posted < heard + window; posted++)
      TRY_MPI(MPI_Irecv(team->sink + posted % window * SHORT_PARCEL, SHORT_PARCEL * sizeof(double), MPI_BYTE,
                        MPI_ANY_SOURCE, (int)round->tag, team->comm, &awaited[posted % window]));

    const int count = (int)min64(window / 2, senders - heard);
    MPI_Status messages[VRING_AWAITED_MESSAGES];
    TRY_MPI(MPI_Waitall(count, &awaited[heard % window], messages));
    for (int m = 0; m < count; m++, heard++)
      TRY(keep_first(round, &messages[m], team->sink + heard % window * SHORT_PARCEL));
  }
  return VRING_OK;
}

vring_status vring_round_talk(vring_round *round, int senders) {
  const int rank = round->team->rank;
  const vring_parcels *out = &round->out;
  const int first = vring_parcels_below(out, rank);
  int sent = 0;
  for (int p = 0; p < out->count; p++) {
    const vring_parcel *parcel = &out->items[(first + p) % out->count];
    if (parcel->rank == rank) {
      round->heard_counts[rank] = (int32_t)parcel->count;
    } else {
      TRY(send_first(round, parcel, &round->requests[sent++]));
    }
  }

  TRY(hear_firsts(round, senders));
  if (sent > 0) TRY_MPI(MPI_Waitall(sent, round->requests, MPI_STATUSES_IGNORE));
  return VRING_OK;
}

static vring_status move_long_parcels(vring_round *round, const vring_parcels *in, double *room) {
  vring_parcels long_out = {.items = round->out.items};
  for (int p = 0; p < round->out.count; p++)
    if (!is_short(round, &round->out.items[p])) long_out.items[long_out.count++] = round->out.items[p];
  for (int p = 0; p < in->count; p++)
    if (!is_short(round, &in->items[p])) round->long_in.items[round->long_in.count++] = in->items[p];

  const vring_shipment shipment = {.out = &long_out,
                                   .in = &round->long_in,
                                   .from = round->rows->values,
                                   .to = room,
                                   .width = round->rows->width};
  TRY(vring_transit_start(&round->transit, &shipment));
  return vring_transit_finish(&round->transit);
}

vring_status vring_round_finish(vring_round *round, vring_parcels *in, vring_table *arrived) {
  const int width = round->rows->width;
  for (int r = 0; r < round->team->size; r++) vring_parcels_add(in, r, round->heard_counts[r]);

  TABLE(room);
  vring_status status = vring_table_status(&round->kept);
  if (in->rows > INT32_MAX) status = FAIL("a rank needs over 2^31 rows; use more ranks");
  if (status == VRING_OK) status = vring_table_create_unset(&room, width, in->rows);
  for (const vring_parcel *parcel = in->items; room.values && parcel < in->items + in->count; parcel++)
    if (is_short(round, parcel))
      memcpy(vring_row(&room, parcel->start), vring_row(&round->kept, round->kept_at[parcel->rank]),
             (size_t)(parcel->count * width) * sizeof(double));

  TRY(move_long_parcels(round, in, room.values));
  vring_table_move(arrived, &room);
  return status;
}
