/* Sending rows to ranks that do not know what is coming, with one collective.
 *
 * MPI_Reduce_scatter_block tells each rank how many will send to it. Those then send their counts, and last
 * their rows. The usual way with MPI_Ibarrier could not be simulated: under SimGrid 3.32 that call completes
 * before all ranks have made it. */
#ifndef VRING_PARALLEL_EXCHANGE_H
#define VRING_PARALLEL_EXCHANGE_H

#include "parallel/messages.h"
#include "parallel/table.h"

typedef struct {
  vring_comm *comm;
  vring_scratch memory;
  int64_t *counts;   /* the caller sets the rows for each rank */
  int32_t maxima[3]; /* and may set numbers for the collective to reduce on the way */
  vring_messages out, in;
} vring_exchange;

#define EXCHANGE(name) RELEASED_BY(vring_exchange_free) vring_exchange name = {0}

/* Not collective. */
vring_status vring_exchange_create(vring_comm *comm, vring_exchange *exchange);
void vring_exchange_free(vring_exchange *exchange);

/* The rest are collective, and replace their last argument by rows in the order of their senders. */

/* `rows` are in the order of their receivers. Sets `out` and `in`. */
vring_status vring_exchange_send(vring_exchange *exchange, const vring_table *rows, vring_table *arrived);
/* Follows that, with a row for each that arrived. */
vring_status vring_exchange_answer(const vring_exchange *exchange, const vring_table *answers,
                                   vring_table *returned);
/* Follows it too, with new values for the same rows. It needs no collective within a step. */
vring_status vring_exchange_repeat(const vring_exchange *exchange, const vring_table *rows,
                                   vring_table *arrived);
/* Gets all of `offer` from each other rank whose count is 1. Sets `in`. */
vring_status vring_exchange_fetch(vring_exchange *exchange, const vring_table *offer, vring_table *fetched);

#endif
