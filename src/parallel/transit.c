#include "parallel/transit.h"

#include <string.h>

#include "base/maths.h"

int vring_message_window(int ranks) {
  enum { MESSAGES_IN_NETWORK = 2048 };
  return 2 * (int)min64(max64(MESSAGES_IN_NETWORK / 2 / ranks, 1), VRING_AWAITED_MESSAGES / 2);
}

vring_status vring_transit_reserve(vring_team *team, int parcels, int64_t doubles, vring_transit *transit) {
  vring_transit_free(transit);
  transit->team = team;
  transit->sends = NEW(&transit->memory, MPI_Request, parcels + doubles / VRING_LONGEST_MESSAGE);
  return vring_scratch_status(&transit->memory);
}

void vring_transit_free(vring_transit *transit) {
  vring_scratch_free(&transit->memory);
  *transit = (vring_transit){0};
}

static vring_status send_parcel(vring_transit *transit, const vring_parcel *parcel) {
  const vring_shipment *shipment = &transit->shipment;
  const double *values = shipment->from + parcel->start * shipment->width;
  const int64_t size = parcel->count * shipment->width;
  vring_team *team = transit->team;

  if (parcel->rank == team->rank) {
    const vring_parcel *own = &shipment->in->items[vring_parcels_below(shipment->in, team->rank)];
    if (shipment->to)
      memcpy(shipment->to + own->start * shipment->width, values, (size_t)size * sizeof *values);
    return VRING_OK;
  }

  for (int64_t sent = 0; sent < size; sent += VRING_LONGEST_MESSAGE)
    TRY_MPI(MPI_Issend(values + sent, (int)min64(size - sent, VRING_LONGEST_MESSAGE), MPI_DOUBLE,
                       parcel->rank, (int)shipment->tag, team->comm, &transit->sends[transit->send_count++]));
  team->bytes_sent += (double)size * sizeof *values;
  return VRING_OK;
}

/* Each rank starts with the sender just below it, so that they do not all ask the same one first. */
static vring_status post_receives(vring_transit *transit) {
  const vring_shipment *shipment = &transit->shipment;
  const vring_parcels *in = shipment->in;
  const vring_team *team = transit->team;

  while (transit->messages_posted - transit->messages_arrived < transit->window &&
         transit->parcels_posted < in->count) {
    const vring_parcel *parcel =
        &in->items[wrap_index(transit->first_parcel - transit->parcels_posted, in->count)];
    const int64_t left =
        parcel->rank == team->rank ? 0 : parcel->count * shipment->width - transit->doubles_posted;
    if (left == 0) {
      transit->parcels_posted++;
      transit->doubles_posted = 0;
      continue;
    }

    const int size = (int)min64(left, VRING_LONGEST_MESSAGE);
    const int64_t slot = transit->messages_posted++ % transit->window;
    double *place =
        shipment->to ? shipment->to + parcel->start * shipment->width + transit->doubles_posted : team->sink;
    TRY_MPI(MPI_Irecv(place, size, MPI_DOUBLE, parcel->rank, (int)shipment->tag, team->comm,
                      &transit->awaited[slot]));
    transit->doubles_posted += size;
    transit->doubles_asked_for += size;
  }
  return VRING_OK;
}

vring_status vring_transit_start(vring_transit *transit, const vring_shipment *shipment) {
  TIMED(transit->team, VRING_PHASE_COMMUNICATION);
  const int rank = transit->team->rank;
  *transit = (vring_transit){
      .team = transit->team, .shipment = *shipment, .memory = transit->memory, .sends = transit->sends};
  if (!shipment->tag) transit->shipment.tag = VRING_TAG_ROWS;
  transit->window = shipment->to ? vring_message_window(transit->team->size) : 1;
  transit->first_parcel = vring_parcels_below(shipment->in, rank) - 1;
  for (int p = 0; p < shipment->in->count; p++)
    if (shipment->in->items[p].rank != rank)
      transit->doubles_due += shipment->in->items[p].count * shipment->width;

  const vring_parcels *out = shipment->out;
  const int first = vring_parcels_below(out, rank);
  for (int p = 0; p < out->count; p++) TRY(send_parcel(transit, &out->items[(first + p) % out->count]));
  return VRING_OK;
}

static vring_status wait_for_sends(vring_transit *transit) {
  if (transit->send_count > 0) TRY_MPI(MPI_Waitall(transit->send_count, transit->sends, MPI_STATUSES_IGNORE));
  transit->send_count = 0;
  return VRING_OK;
}

static bool is_awaiting(const vring_transit *transit) {
  return transit->messages_arrived < transit->messages_posted;
}

static bool has_arrived(const vring_transit *transit) {
  return transit->doubles_asked_for == transit->doubles_due && !is_awaiting(transit);
}

/* For the older half of the window. */
static vring_status wait_for_oldest(vring_transit *transit) {
  const int first = (int)(transit->messages_arrived % transit->window);
  const int most = (int)min64((transit->window + 1) / 2, transit->window - first);
  const int count = (int)min64(most, transit->messages_posted - transit->messages_arrived);
  TRY_MPI(MPI_Waitall(count, &transit->awaited[first], MPI_STATUSES_IGNORE));
  transit->messages_arrived += count;
  return VRING_OK;
}

/* Some transports move a long message only while both ends are inside MPI. With so few partners, each gets
 * there at the start of its work, and the ranks see their messages through together. */
static bool has_few_partners(const vring_transit *transit) {
  return transit->shipment.in->count <= 2 && transit->shipment.out->count <= 2;
}

double vring_transit_next_share(const vring_transit *transit) {
  if (has_few_partners(transit)) return has_arrived(transit) && transit->send_count == 0 ? INFINITY : 0;
  return has_arrived(transit) ? INFINITY : (double)transit->doubles_asked_for / (double)transit->doubles_due;
}

vring_status vring_transit_advance(vring_transit *transit, double share) {
  if (has_few_partners(transit)) return vring_transit_finish(transit);
  TIMED(transit->team, VRING_PHASE_COMMUNICATION);
  while (vring_transit_next_share(transit) <= share) {
    while (is_awaiting(transit)) TRY(wait_for_oldest(transit));
    TRY(post_receives(transit));
  }
  return VRING_OK;
}

vring_status vring_transit_receive(vring_transit *transit) {
  TIMED(transit->team, VRING_PHASE_COMMUNICATION);
  TRY(post_receives(transit));
  while (is_awaiting(transit)) {
    TRY(wait_for_oldest(transit));
    TRY(post_receives(transit));
  }
  return VRING_OK;
}

vring_status vring_transit_finish(vring_transit *transit) {
  TIMED(transit->team, VRING_PHASE_COMMUNICATION);
  TRY(vring_transit_receive(transit));
  return wait_for_sends(transit);
}

vring_status vring_ship(vring_team *team, const vring_shipment *shipment) {
  TRANSIT(transit);
  TRY(vring_transit_reserve(team, shipment->out->count, shipment->out->rows * shipment->width, &transit));
  TRY(vring_agree(team, VRING_OK));
  TRY(vring_transit_start(&transit, shipment));
  return vring_transit_finish(&transit);
}
