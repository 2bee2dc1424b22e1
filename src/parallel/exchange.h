/* Sending rows to ranks that do not know what is coming, with one meeting.
 *
 * Each of a rank's contacts hears from it, in a round. Only if some rank has rows for a stranger do all ranks
 * count their contacts anew, which is the one step whose size grows with the ranks. */
#ifndef VRING_PARALLEL_EXCHANGE_H
#define VRING_PARALLEL_EXCHANGE_H

#include "parallel/table.h"
#include "parallel/transit.h"

typedef struct {
  vring_team *team;
  vring_contacts *contacts; /* not owned */
  vring_scratch memory;
  int64_t *counts;  /* the caller sets the rows for each rank */
  int circle;       /* and may lower this bound on the ranks that talk among themselves */
  double maxima[3]; /* and may set numbers for the exchange's meeting to reduce */
  vring_parcels out, in;
} vring_exchange;

#define EXCHANGE(name) RELEASED_BY(vring_exchange_free) vring_exchange name = {0}

/* Not collective. With no `contacts`, it takes the team's. */
vring_status vring_exchange_create(vring_team *team, vring_contacts *contacts, vring_exchange *exchange);
void vring_exchange_free(vring_exchange *exchange);

/* The rest are collective, and replace their last argument by rows in the order of their senders. */

/* `rows` are in the order of their receivers. Sets `out` and `in`. */
vring_status vring_exchange_send(vring_exchange *exchange, const vring_table *rows, vring_table *arrived);
/* Follows that, with a row for each that arrived. */
vring_status vring_exchange_answer(const vring_exchange *exchange, const vring_table *answers,
                                   vring_table *returned);
/* Gets all of `offer` from each other rank whose count is not 0. Sets `in`. */
vring_status vring_exchange_fetch(vring_exchange *exchange, const vring_table *offer, vring_table *fetched);

#endif
