/* Rows on their way between ranks that both know how many to expect. A transit holds no meeting: the caller
 * reserves it, meets, and starts it. Work may go on until it is finished.
 *
 * All sends start at once, and a rank receives some messages at a time: the more ranks, the fewer, so that
 * together they do not swamp the network. Sends are synchronous, so that MPI buffers none of them. */
#ifndef VRING_PARALLEL_TRANSIT_H
#define VRING_PARALLEL_TRANSIT_H

#include "parallel/meeting.h"

/* The rows for one rank, or from it, and their place in a buffer. */
typedef struct {
  int rank;
  int64_t start, count;
} vring_parcel;

/* In the order of the ranks, and none empty. */
typedef struct {
  vring_parcel *items;
  int count;
  int64_t rows; /* in all of them */
} vring_parcels;

/* Puts a parcel after the others, in the list and in the buffer. The list must have room. */
static inline void vring_parcels_add(vring_parcels *parcels, int rank, int64_t count) {
  if (count == 0) return;
  parcels->items[parcels->count++] = (vring_parcel){.rank = rank, .start = parcels->rows, .count = count};
  parcels->rows += count;
}

/* How many parcels are of lower ranks than this one. */
static inline int vring_parcels_below(const vring_parcels *parcels, int rank) {
  int count = 0;
  while (count < parcels->count && parcels->items[count].rank < rank) count++;
  return count;
}

/* Transits that are under way together need different tags. */
typedef enum {
  VRING_TAG_ROWS = 1,
  VRING_TAG_FIRST,
  VRING_TAG_OFFER,
  VRING_TAG_MOMENTS,
  VRING_TAG_UPWARD,
  VRING_TAG_DOWNWARD
} vring_tag;

typedef struct {
  const vring_parcels *out, *in;
  const double *from;
  double *to; /* NULL drops what arrives, for a rank that has no memory for it */
  int width;
  vring_tag tag; /* by default VRING_TAG_ROWS */
} vring_shipment;

enum { VRING_AWAITED_MESSAGES = 32 }; /* at most */

typedef struct {
  vring_team *team;
  vring_shipment shipment;
  vring_scratch memory;
  MPI_Request *sends;
  int send_count;
  MPI_Request awaited[VRING_AWAITED_MESSAGES]; /* a ring */
  int window;                                  /* how many of those it uses */
  int64_t messages_posted, messages_arrived;
  int64_t doubles_due, doubles_asked_for; /* from other ranks */
  int first_parcel, parcels_posted;       /* of `in`, which is taken downward from this rank */
  int64_t doubles_posted;                 /* of the next parcel */
} vring_transit;

#define TRANSIT(name) RELEASED_BY(vring_transit_free) vring_transit name = {0}

/* How many messages a rank awaits at once, where so many talk among themselves; an even number. */
int vring_message_window(int ranks);

/* Makes room to send up to so many parcels, with up to so many doubles in all. */
vring_status vring_transit_reserve(vring_team *team, int parcels, int64_t doubles, vring_transit *transit);
void vring_transit_free(vring_transit *transit);

/* Only MPI can fail in these. The shipment's lists and buffers must last until the finish. Starting only
 * sends. A finished transit may start again. */
vring_status vring_transit_start(vring_transit *transit, const vring_shipment *shipment);
/* For between pieces of work, of which `share` is done: asks for messages at that pace, so that each has had
 * time to arrive when it is waited for. */
vring_status vring_transit_advance(vring_transit *transit, double share);
/* The share of the work at which that is next worth calling; infinite once all has arrived. */
double vring_transit_next_share(const vring_transit *transit);
/* Wait until all has arrived here; and until all has also left. */
vring_status vring_transit_receive(vring_transit *transit);
vring_status vring_transit_finish(vring_transit *transit);

/* Collective. A whole transit, with its meeting. */
vring_status vring_ship(vring_team *team, const vring_shipment *shipment);

#endif
