/* Sending rows to ranks that do not know what is coming, and sending answers back. */
#ifndef VRING_PARALLEL_ROUTE_H
#define VRING_PARALLEL_ROUTE_H

#include "parallel/scratch.h"
#include "parallel/table.h"

typedef struct {
  vring_scratch memory;
  int64_t sent, received;                                       /* rows */
  int *slot;                                                    /* of each row in the outgoing message */
  int *send_count, *send_start, *receive_count, *receive_start; /* per rank */
} vring_route;

#define ROUTE(name) RELEASED_BY(vring_route_free) vring_route name = {0}

/* All collective. Rows arrive ordered by sender, then as the sender had them. */
vring_status vring_route_create(vring_team *team, const int *destinations, int64_t count, vring_route *route);
vring_status vring_route_send(vring_team *team, const vring_route *route, const vring_table *rows,
                              vring_table *arrived);
/* `answers` has a row for each row that arrived; `returned` gets one for each row that was sent. */
vring_status vring_route_answer(vring_team *team, const vring_route *route, const vring_table *answers,
                                vring_table *returned);
void vring_route_free(vring_route *route);

/* Collective. The last column of each row names a rank: the row moves there and loses that column. */
vring_status vring_table_deliver(vring_team *team, vring_table *table);

#endif
