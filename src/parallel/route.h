/* An exchange of rows that are in any order, and of answers to them. */
#ifndef VRING_PARALLEL_ROUTE_H
#define VRING_PARALLEL_ROUTE_H

#include "parallel/exchange.h"

typedef struct {
  vring_exchange exchange;
  int *slot; /* of each row in the outgoing buffer */
} vring_route;

#define ROUTE(name) RELEASED_BY(vring_route_free) vring_route name = {0}

/* Collective. Row i goes to rank destinations[i]. Rows arrive ordered by sender, then as the sender had them.
 */
vring_status vring_route_send(vring_comm *comm, const int *destinations, const vring_table *rows,
                              vring_route *route, vring_table *arrived);
/* Collective. `answers` has a row for each row that arrived; `returned` gets one for each row that was sent.
 */
vring_status vring_route_answer(const vring_route *route, const vring_table *answers, vring_table *returned);
/* Collective. Sends as many new rows the same way. */
vring_status vring_route_repeat(const vring_route *route, const vring_table *rows, vring_table *arrived);
void vring_route_free(vring_route *route);

/* Collective. The last column of each row names a rank: the row moves there and loses that column. */
vring_status vring_table_deliver(vring_comm *comm, vring_table *table);

#endif
