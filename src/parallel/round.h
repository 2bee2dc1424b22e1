/* Parcels for ranks that know how many will write to them, but neither who nor how much. Each gets one first
 * message: the rows themselves if they are few, and else their number, with the rows to follow.
 *
 * Prepare it, meet, add the parcels, talk, and finish. */
#ifndef VRING_PARALLEL_ROUND_H
#define VRING_PARALLEL_ROUND_H

#include "parallel/table.h"
#include "parallel/transit.h"

typedef struct {
  vring_team *team;
  vring_tag tag;
  bool only_counts;        /* the caller may set it: the rows are not kept, and the round is not finished */
  int window;              /* of first messages; may be changed before talking */
  const vring_table *rows; /* to send from */
  vring_parcels out;       /* may be empty ones, and may overlap */
  int32_t *sent_counts, *heard_counts; /* of rows, by rank */
  vring_table kept;                    /* the short parcels that arrived */
  int64_t *kept_at;                    /* by rank: where its own starts there */
  MPI_Request *requests;
  vring_parcels long_in;
  vring_transit transit;
  vring_scratch memory;
} vring_round;

#define ROUND(name) RELEASED_BY(vring_round_free) vring_round name = {0}

/* `most_rows` bounds what it sends to all ranks together. */
vring_status vring_round_prepare(vring_team *team, vring_tag tag, const vring_table *rows, int64_t most_rows,
                                 vring_round *round);
void vring_round_free(vring_round *round);

/* In the order of the ranks. */
static inline void vring_round_add(vring_round *round, vring_parcel parcel) {
  round->out.items[round->out.count++] = parcel;
}
/* Sends the first messages, and takes so many from other ranks. Only MPI can fail. */
vring_status vring_round_talk(vring_round *round, int senders);
/* Replaces `arrived` by all rows, in the order of their senders, and lists them. A rank with no room for them
 * still takes and drops them before it fails, so that its partners get to the next meeting. */
vring_status vring_round_finish(vring_round *round, vring_parcels *in, vring_table *arrived);

#endif
