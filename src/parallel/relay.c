#include "parallel/relay.h"

#include "base/maths.h"

/* Precedes each parcel in a column of doubles. */
typedef struct {
  int32_t sender, receiver;
  int64_t doubles;
} label;

/* The divisor of the ranks that is nearest below their square root. */
static int grid_columns(const vring_team *team) {
  int columns = (int)sqrt(team->size);
  while (team->size % columns != 0) columns--;
  return columns;
}

bool vring_relay_pays(const vring_team *team, double doubles) {
  enum { FEWEST_RANKS = 512, FEWEST_COLUMNS = 8, SMALL_PARCEL = 256 };
  return team->size >= FEWEST_RANKS && grid_columns(team) >= FEWEST_COLUMNS &&
         doubles < SMALL_PARCEL * square(team->size);
}

static label label_at(const vring_table *parcels, int64_t at) {
  label found;
  memcpy(&found, parcels->values + at, sizeof found);
  return found;
}

static int64_t length_of(label parcel) { return WIDTH_OF(label) + parcel.doubles; }

static vring_status attach_labels(const vring_exchange *exchange, const vring_table *rows,
                                  vring_table *parcels) {
  const vring_team *team = exchange->team;
  int64_t size = rows->count * rows->width;
  for (int r = 0; r < team->size; r++) size += exchange->counts[r] > 0 ? WIDTH_OF(label) : 0;
  TRY(vring_table_create_unset(parcels, 1, size));

  const double *from = rows->values;
  double *to = parcels->values;
  for (int r = 0; r < team->size; r++) {
    if (exchange->counts[r] == 0) continue;
    const label parcel = {.sender = team->rank, .receiver = r, .doubles = exchange->counts[r] * rows->width};
    memcpy(to, &parcel, sizeof parcel);
    memcpy(to + WIDTH_OF(label), from, (size_t)parcel.doubles * sizeof(double));
    from += parcel.doubles;
    to += length_of(parcel);
  }
  return VRING_OK;
}

static int next_stop(const vring_team *team, int columns, bool last_hop, label parcel) {
  return last_hop ? parcel.receiver : team->rank / columns * columns + parcel.receiver % columns;
}

/* Parcels for one stop keep their order. So they reach a receiver by row and then by column: as their
 * senders. */
static vring_status hop(vring_team *team, vring_contacts *contacts, bool last_hop, vring_table *parcels) {
  const int columns = grid_columns(team);
  EXCHANGE(exchange);
  TABLE(sorted);
  TRY(vring_exchange_create(team, contacts, &exchange));
  exchange.circle = last_hop ? team->size / columns : columns;
  int64_t *next = NEW(&exchange.memory, int64_t, team->size + 1);
  TRY(vring_scratch_status(&exchange.memory));
  TRY(vring_table_create_unset(&sorted, 1, parcels->count));

  for (int64_t at = 0; at < parcels->count; at += length_of(label_at(parcels, at)))
    exchange.counts[next_stop(team, columns, last_hop, label_at(parcels, at))] +=
        length_of(label_at(parcels, at));
  for (int r = 0; r < team->size; r++) next[r + 1] = next[r] + exchange.counts[r];
  for (int64_t at = 0; at < parcels->count; at += length_of(label_at(parcels, at))) {
    const label parcel = label_at(parcels, at);
    int64_t *place = &next[next_stop(team, columns, last_hop, parcel)];
    memcpy(sorted.values + *place, parcels->values + at, (size_t)length_of(parcel) * sizeof(double));
    *place += length_of(parcel);
  }

  vring_table_free(parcels);
  return vring_exchange_send(&exchange, &sorted, parcels);
}

vring_status vring_relay_send(vring_exchange *exchange, vring_contacts hops[2], const vring_table *rows,
                              vring_table *arrived) {
  const int width = rows->width;
  TABLE(parcels);
  TRY(attach_labels(exchange, rows, &parcels));
  vring_table_free(arrived); /* which may be `rows` */
  TRY(hop(exchange->team, &hops[0], false, &parcels));
  TRY(hop(exchange->team, &hops[1], true, &parcels));

  for (int64_t at = 0; at < parcels.count; at += length_of(label_at(&parcels, at)))
    vring_parcels_add(&exchange->in, label_at(&parcels, at).sender, label_at(&parcels, at).doubles / width);
  TRY(vring_table_create_unset(arrived, width, exchange->in.rows));
  int64_t at = 0;
  for (const vring_parcel *parcel = exchange->in.items; parcel < exchange->in.items + exchange->in.count;
       parcel++) {
    at += WIDTH_OF(label);
    memcpy(vring_row(arrived, parcel->start), parcels.values + at,
           (size_t)(parcel->count * width) * sizeof(double));
    at += parcel->count * width;
  }
  return VRING_OK;
}
